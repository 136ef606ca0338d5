import {
  child,
  keysOf,
  membersOf,
  namesIn,
  placeOf,
  rootOf,
  textOf,
  type Node,
  type SourceKind,
  type Unknown,
} from "./supply.js";

export const wrangler: SourceKind = {
  recognises: (document) =>
    /(^|\/)wrangler[\w.-]*\.(toml|jsonc?)$/.test(document.file) ||
    keysOf(rootOf(document)).includes("compatibility_date"),
  read: (documents, { environment }) =>
    documents.map(rootOf).map((root) => {
      // A named environment inherits neither variables nor bindings from the top level.
      const scope = keysOf(root, "env").includes(environment) ? child(root, "env", environment) : root;
      const secrets = namesIn(scope, "secrets", "required");
      const at = placeOf(scope, "vars");
      const unlisted: Unknown = { what: "the Worker's secrets, which are kept at Cloudflare", at, secretsOnly: true };
      return {
        names: [...keysOf(scope, "vars"), ...secrets, ...bindings(scope)],
        unknown: secrets.length > 0 ? [] : [unlisted],
        at,
      };
    }),
};

/** Databases, buckets and queues reach a Worker beside its variables. */
function bindings(scope: Node): string[] {
  const lists = [...membersOf(scope), child(scope, "queues", "producers")];
  return [
    ...lists.flatMap((list) => [list, ...membersOf(list)]).flatMap((entry) => textOf(entry, "binding") ?? []),
    ...membersOf(scope, "durable_objects", "bindings").flatMap((entry) => textOf(entry, "name") ?? []),
  ];
}
