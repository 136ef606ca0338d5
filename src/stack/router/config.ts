import * as z from "zod/mini";
import type { UrlTemplate } from "../../plan/preview-url.js";
import { Failure } from "../../report/failure.js";

// Only the parts of Caddy's config that we touch. All else passes through as it is.

const routeSchema = z.looseObject({
  "@id": z.optional(z.unknown()),
  match: z.nullish(z.array(z.looseObject({ host: z.nullish(z.array(z.string())) }))),
  handle: z.nullish(z.array(z.looseObject({}))),
});

const serverSchema = z.looseObject({
  listen: z.nullish(z.array(z.string())),
  routes: z.nullish(z.array(routeSchema)),
  automatic_https: z.nullish(z.looseObject({ skip: z.nullish(z.array(z.string())) })),
});

export const configSchema = z.looseObject({
  apps: z.nullish(
    z.looseObject({ http: z.nullish(z.looseObject({ servers: z.nullish(z.record(z.string(), serverSchema)) })) }),
  ),
});

export type CaddyConfig = z.infer<typeof configSchema>;
export type CaddyServer = z.infer<typeof serverSchema>;
export type CaddyRoute = z.infer<typeof routeSchema>;

const OWN_SERVER = "wt-action-";
const NOT_FOUND = {
  handle: [{ handler: "static_response", status_code: 404, body: "There is no preview at this address.\n" }],
};

export function serversOf(config: CaddyConfig): [name: string, server: CaddyServer][] {
  return Object.entries(config.apps?.http?.servers ?? {});
}

export function hostsOf(route: CaddyRoute): string[] {
  return route.match?.flatMap(({ host }) => host ?? []) ?? [];
}

/** The server that listens on the template's port, which is added if there is none. */
export function serverFor(config: CaddyConfig, { scheme, port }: UrlTemplate): CaddyServer {
  const ownName = `${OWN_SERVER}${scheme}-${port}`;
  const [name = ownName, found] =
    serversOf(config).find(([, { listen }]) => listen?.some((address) => address.endsWith(`:${port}`))) ?? [];
  if (name.startsWith(OWN_SERVER) && name !== ownName) {
    throw new Failure(
      `Port ${port} already serves previews, but not over ${scheme}. Use another port in \`preview-url\`.`,
    );
  }
  if (found) return found;

  // Redirects need port 80, which a host that serves HTTPS elsewhere than on 443 may not have to spare.
  const https = scheme === "https" && port !== 443 ? { automatic_https: { disable_redirects: true } } : {};
  const server = { listen: [`:${port}`], routes: [NOT_FOUND], ...https };
  const http = ((config.apps ??= {}).http ??= {});
  (http.servers ??= {})[ownName] = server;
  return server;
}

/** It goes first, since the user's own routes may end in one that takes everything. */
export function addRoute(server: CaddyServer, route: CaddyRoute, scheme: UrlTemplate["scheme"]): void {
  server.routes = [route, ...(server.routes ?? [])];
  if (scheme === "https") return;
  // Caddy turns a server to HTTPS as soon as a route names a host.
  const https = (server.automatic_https ??= {});
  https.skip = [...(https.skip ?? []), ...hostsOf(route)];
}

export function removeRoute(server: CaddyServer, route: CaddyRoute): void {
  server.routes = server.routes?.filter((other) => other !== route);
  const https = server.automatic_https;
  if (!https?.skip) return;
  https.skip = https.skip.filter((host) => !hostsOf(route).includes(host));
  if (https.skip.length === 0) delete https.skip;
  if (Object.keys(https).length === 0) delete server.automatic_https;
}

/** Leaves the user's Caddy as it was before the first preview. */
export function removeIdleServers(config: CaddyConfig): void {
  const http = config.apps?.http;
  const kept = serversOf(config).filter(
    ([name, { routes }]) => !name.startsWith(OWN_SERVER) || (routes?.length ?? 0) > 1,
  );
  if (http?.servers) http.servers = Object.fromEntries(kept);
}
