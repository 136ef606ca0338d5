import type { Tree } from "../../source/tree.js";
import { referencedDotenv } from "./dotenv.js";
import { child, keysOf, membersOf, namesIn, placeOf, rootOf, textOf } from "./supply.js";
import type { Node, SourceKind, Supply } from "./supply.js";

/** The keys of each ConfigMap and Secret, by a label such as "Secret `api`". */
type Stores = ReadonlyMap<string, readonly Supply[]>;

const STORE_KINDS = [
  { kind: "ConfigMap", whole: "configMapRef", generator: "configMapGenerator" },
  { kind: "Secret", whole: "secretRef", generator: "secretGenerator" },
];
/** Where pods, workloads and cron jobs keep their containers. Init containers do not run the application. */
const POD_PATHS = [["spec"], ["spec", "template", "spec"], ["spec", "jobTemplate", "spec", "template", "spec"]];

export const kubernetes: SourceKind = {
  recognises: (document) =>
    ["apiVersion", "kind"].every((key) => textOf(rootOf(document), key) !== undefined) ||
    /(^|\/)kustomization\.ya?ml$/.test(document.file),
  async read(documents, { tree }) {
    const resources = documents.map(rootOf).flatMap((root) => [root, ...membersOf(root, "items")]);
    const stores = await findStores(resources, tree);
    const containers = resources.flatMap((it) => POD_PATHS.flatMap((path) => membersOf(it, ...path, "containers")));
    // Without a workload, the files are listed because the application gets all that they hold.
    if (containers.length === 0) return [...stores.values()].flat();
    return containers.flatMap((container) => [
      { names: membersOf(container, "env").flatMap((it) => nameGiven(it, stores)), at: placeOf(container, "env") },
      ...membersOf(container, "envFrom").flatMap((it) => wholeStore(it, stores)),
    ]);
  },
};

function label(kind: string, name: string | undefined): string {
  return `${kind} \`${name ?? ""}\``;
}

async function findStores(resources: readonly Node[], tree: Tree): Promise<Stores> {
  const stores = new Map<string, Supply[]>();
  const add = (key: string, supply: Supply) => stores.set(key, [...(stores.get(key) ?? []), supply]);
  for (const resource of resources) {
    const store = declaredStore(resource);
    if (store) add(...store);
    for (const { kind, generator } of STORE_KINDS) {
      for (const entry of membersOf(resource, generator)) {
        const key = label(kind, textOf(entry, "name"));
        add(key, { names: [...namesIn(entry, "literals"), ...namesIn(entry, "files")], at: placeOf(entry) });
        for (const file of membersOf(entry, "envs"))
          add(key, await referencedDotenv(tree, textOf(file) ?? "", placeOf(file)));
      }
    }
  }
  return stores;
}

function declaredStore(resource: Node): [string, Supply] | undefined {
  const kind = textOf(resource, "kind");
  const name = textOf(resource, "metadata", "name");
  const at = placeOf(resource);
  if (kind === "ConfigMap" || kind === "Secret") {
    return [label(kind, name), { names: ["data", "stringData"].flatMap((key) => keysOf(resource, key)), at }];
  }
  if (kind === "SealedSecret") return [label("Secret", name), { names: keysOf(resource, "spec", "encryptedData"), at }];
  if (kind !== "ExternalSecret") return undefined;
  const spec = child(resource, "spec");
  const names = membersOf(spec, "data").flatMap((entry) => textOf(entry, "secretKey") ?? []);
  names.push(...keysOf(spec, "target", "template", "data"));
  const what = `the store behind the ${label(kind, name)}`;
  const unknown = membersOf(spec, "dataFrom").map((entry) => ({ what, at: placeOf(entry) }));
  return [label("Secret", textOf(spec, "target", "name") ?? name), { names, unknown, at }];
}

/** An entry sets its name, unless it takes a key that a ConfigMap in these files lacks. */
function nameGiven(entry: Node, stores: Stores): string[] {
  const reference = child(entry, "valueFrom", "configMapKeyRef");
  const store = stores.get(label("ConfigMap", textOf(reference, "name")));
  const key = textOf(reference, "key") ?? "";
  const dangles = store?.every(({ names, unknown = [] }) => unknown.length === 0 && !names.includes(key));
  const name = textOf(entry, "name");
  return name === undefined || dangles ? [] : [name];
}

function wholeStore(entry: Node, stores: Stores): Supply[] {
  const prefix = textOf(entry, "prefix") ?? "";
  return STORE_KINDS.flatMap(({ kind, whole }) => {
    const name = textOf(entry, whole, "name");
    if (name === undefined) return [];
    const outside = { what: `the ${label(kind, name)}, which is not among its files`, at: placeOf(entry) };
    return (stores.get(label(kind, name)) ?? [{ names: [], unknown: [outside] }]).map(({ names, unknown = [] }) => ({
      names: names.map((key) => prefix + key),
      unknown: unknown.map((source) => ({ ...source, prefix })),
    }));
  });
}
