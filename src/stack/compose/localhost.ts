import { LOOPBACK, serviceUrl } from "../../plan/render.js";
import type { Site } from "../site.js";
import type { ModelPort, ModelService } from "./model.js";

const LOCAL_URL = /\bhttp:\/\/(?:localhost|127\.0\.0\.1):(\d+)\b/g;

/** A host port that the file fixed, and where a browser now finds what was behind it. */
export interface Published {
  port: string;
  url: string;
}

/** `ports` are about to replace the service's own; the first is the one that its URL leads to. */
export function movedAddresses(site: Site, name: string, service: ModelService, ports: ModelPort[]): Published[] {
  return (service.ports ?? []).flatMap(({ target, published }) => {
    const now = ports.find((port) => port.target === target);
    if (!now?.published || published === undefined) return [];
    const url = now === ports[0] ? serviceUrl(name, site.plan, site.bindings) : `http://${LOOPBACK}:${now.published}`;
    return [{ port: published, url }];
  });
}

/** In a container, `localhost` with a port that is not its own can only be meant for a browser, so it moves with the port. */
export function followMovedPorts(service: ModelService, published: readonly Published[]): void {
  if (service.network_mode !== undefined) return;
  const own = (service.ports ?? []).map(({ target }) => String(target));
  const follow = (url: string, port: string) =>
    (own.includes(port) ? undefined : published.find((entry) => entry.port === port)?.url) ?? url;
  const rewrite = (values: ModelService["environment"] = {}) =>
    Object.fromEntries(
      Object.entries(values).map(([name, value]) => [name, value?.replace(LOCAL_URL, follow) ?? null]),
    );
  service.environment = rewrite(service.environment);
  if (service.build) service.build.args = rewrite(service.build.args);
}
