import { readJson } from "../../source/json.js";
import type { Format } from "../format.js";
import type { Service } from "../model.js";
import { defineFormat } from "./translation/define.js";
import { agreedEnv } from "./translation/env-files.js";
import { checkSlots } from "./translation/ports.js";
import { database } from "./translation/postgres-url.js";
import { commands, containing, DATABASE, type Reading } from "./translation/reading.js";
import { container, portNames } from "./wt/containers.js";
import { patchedFile } from "./wt/patches.js";
import { shape, type WtConfig } from "./wt/shape.js";

const REDIS = "redis";

export const format: Format = defineFormat({
  name: "wt",
  read: readJson,
  recognises: containing(/"(baseDatabaseName|defaultPort)"\s*:/),
  shape,
  async translate(written, reading) {
    const { cursor } = reading;
    checkPorts(written, reading);
    const config = withLegacyRedis(written);
    const ports = portNames(config);

    const reserved = new Map<string, Service>();
    for (const [index, { name }] of config.services.entries()) {
      const here = cursor.to("services", index);
      if (reserved.has(name)) here.error(`Two services are named \`${name}\`.`, "Rename one of them.");
      reserved.set(name, { name, at: here.at });
    }
    for (const name of ports.published.keys()) reserved.delete(name);
    const containers = await Promise.all(
      config.dockerServices.map((entry, index) => container(entry, cursor.to("dockerServices", index), ports, reading)),
    );
    const envFiles = await Promise.all(
      config.envFiles.map((entry, index) => patchedFile(entry, cursor.to("envFiles", index), ports, reading)),
    );
    const { at } = cursor.to("baseDatabaseName");
    return {
      databases: [{ name: DATABASE, at, cloned: true }],
      services: [...containers, ...reserved.values()],
      ports: containers.flatMap(({ publish = [] }) => publish.map(({ name }) => ({ name, count: 1 }))),
      env: new Map([["DATABASE_URL", [database("url", at)]], ...agreedEnv(envFiles)]),
      envFiles,
      hooks: { setup: config.autoInstall ? commands(config.postSetup, cursor.to("postSetup")) : [] },
    };
  },
});

function checkPorts({ services, portStride, maxSlots }: WtConfig, { cursor }: Reading): void {
  const ports = services.map(({ name, defaultPort }, index) => ({
    name,
    port: defaultPort,
    cursor: cursor.to("services", index, "defaultPort"),
  }));
  checkSlots(ports, portStride, maxSlots, "Lower `maxSlots`, or change `portStride` or a `defaultPort`.");
}

/** Before `dockerServices`, a patch of type `redis` brought a Redis container with it. */
function withLegacyRedis(config: WtConfig): WtConfig {
  const patches = config.envFiles.flatMap((file) => file.patches).filter(({ type }) => type === "redis");
  const names = new Set(patches.map(({ service = REDIS }) => service));
  const { services, dockerServices } = config;
  const { published } = portNames(config);
  return {
    ...config,
    services: [
      ...services,
      ...[...names]
        .filter((name) => services.every((service) => service.name !== name))
        .map((name) => ({ name, defaultPort: 6379 })),
    ],
    dockerServices: [
      ...dockerServices,
      ...[...names]
        .filter((name) => !published.has(name))
        .map((name) => ({ name, image: "redis:8-alpine", ports: [{ service: name, target: 6379 }] })),
    ],
  };
}
