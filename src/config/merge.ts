import type { Service, StackConfig } from "./model.js";

/** `addition` on top of `base`: services and databases merge by name and field, variables by name, and lists join. */
export function mergeConfigs(base: StackConfig, addition: StackConfig): StackConfig {
  return {
    format: addition.format,
    file: addition.file,
    extended: [...(base.extended ?? []), base.file],
    databases: mergeNamed(base.databases, addition.databases, overlay),
    services: mergeNamed(base.services, addition.services, mergeServices),
    ports: mergeNamed(base.ports, addition.ports, overlay),
    compose: addition.compose ?? base.compose,
    env: new Map([...base.env, ...addition.env]),
    envFiles: [
      ...base.envFiles.filter(({ path }) => addition.envFiles.every((file) => file.path !== path)),
      ...addition.envFiles,
    ],
    hooks: {
      provision: [...base.hooks.provision, ...addition.hooks.provision],
      setup: [...base.hooks.setup, ...addition.hooks.setup],
      ready: [...base.hooks.ready, ...addition.hooks.ready],
      teardown: [...addition.hooks.teardown, ...base.hooks.teardown],
    },
    preview: addition.preview ?? base.preview,
    mainCheckout: addition.mainCheckout ?? base.mainCheckout,
    standIns: addition.standIns ?? base.standIns,
  };
}

function mergeServices(base: Service, addition: Service): Service {
  // A container has one source, so naming either replaces both.
  const source = addition.image !== undefined || addition.build ? { image: addition.image, build: addition.build } : {};
  return {
    ...overlay(base, addition),
    ...source,
    env: new Map([...(base.env ?? []), ...(addition.env ?? [])]),
    dependsOn: [...new Set([...(base.dependsOn ?? []), ...(addition.dependsOn ?? [])])],
  };
}

function mergeNamed<T extends { name: string }>(
  base: readonly T[],
  added: readonly T[],
  merge: (a: T, b: T) => T,
): T[] {
  const additions = new Map(added.map((item) => [item.name, item]));
  const merged = base.map((item) => {
    const addition = additions.get(item.name);
    additions.delete(item.name);
    return addition ? merge(item, addition) : item;
  });
  return [...merged, ...additions.values()];
}

function overlay<T extends object>(base: T, addition: T): T {
  return { ...base, ...Object.fromEntries(Object.entries(addition).filter(([, value]) => value !== undefined)) };
}
