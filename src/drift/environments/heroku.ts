import { keysOf, membersOf, placeOf, rootOf, textOf, type Node, type SourceKind, type Supply } from "./supply.js";

const PLATFORM = ["PORT", "DYNO"];
const ADDON_PREFIXES = new Map([
  ["heroku-postgresql", "DATABASE"],
  ["heroku-redis", "REDIS"],
  ["heroku-kafka", "KAFKA"],
]);

export const heroku: SourceKind = {
  recognises: ({ file }) => /(^|\/)app(\.[\w-]+)?\.json$/.test(file),
  read: (documents, { environment }) =>
    documents.map(rootOf).flatMap((root) => [
      {
        names: [...keysOf(root, "env"), ...keysOf(root, "environments", environment, "env"), ...PLATFORM],
        at: placeOf(root, "env"),
      },
      ...[...membersOf(root, "addons"), ...membersOf(root, "environments", environment, "addons")].map(addonSupply),
    ]),
};

/** An add-on's variables start with its name, or with the one that `as` gives it. */
function addonSupply(addon: Node): Supply {
  const [name = ""] = (textOf(addon) ?? textOf(addon, "plan") ?? "").split(":");
  const known = ADDON_PREFIXES.get(name);
  const prefix = textOf(addon, "as") ?? known ?? name.toUpperCase().replace(/-.*/, "");
  if (known) return { names: [`${prefix}_URL`] };
  return { names: [], unknown: [{ what: `the add-on \`${name}\``, at: placeOf(addon), prefix }] };
}
