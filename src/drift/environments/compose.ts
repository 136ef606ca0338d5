import type { Tree } from "../../source/tree.js";
import { referencedDotenv } from "./dotenv.js";
import { child, keysOf, membersOf, namesIn, placeOf, rootOf, textOf } from "./supply.js";
import type { Node, SourceKind, Supply } from "./supply.js";
import { folderOf, inRepository } from "../../source/paths.js";

export const compose: SourceKind = {
  recognises: (document) =>
    keysOf(rootOf(document), "services").length > 0 || membersOf(rootOf(document), "include").length > 0,
  async read(documents, { tree }) {
    const files = new Set(documents.map(({ file }) => file));
    const supplies: Supply[] = [];
    for (const root of documents.map(rootOf)) {
      // The application is more likely a service that is built than a database's image.
      const isBuilt = (service: Node) => Number(child(service, "build").value !== undefined);
      const services = membersOf(root, "services").sort((a, b) => isBuilt(b) - isBuilt(a));
      for (const service of services) supplies.push(...(await serviceSupplies(service, tree)));
      const references = [
        ...membersOf(root, "include"),
        ...services.map((service) => child(service, "extends", "file")),
      ];
      supplies.push(...references.flatMap((reference) => unlisted(reference, files)));
    }
    return supplies;
  },
};

async function serviceSupplies(service: Node, tree: Tree): Promise<Supply[]> {
  const names = [...namesIn(service, "environment"), ...namesIn(service, "build", "args")];
  const supplies: Supply[] = [{ names, at: placeOf(service, "environment") }];
  const single = child(service, "env_file");
  for (const entry of textOf(single) === undefined ? membersOf(single) : [single]) {
    const path = textOf(entry) ?? textOf(entry, "path");
    if (path !== undefined) supplies.push(await referencedDotenv(tree, path, placeOf(entry)));
  }
  return supplies;
}

function unlisted(reference: Node, files: ReadonlySet<string>): Supply[] {
  if (reference.value === undefined) return [];
  const path = textOf(reference) ?? textOf(reference, "path") ?? "another Compose file";
  if (files.has(inRepository(folderOf(reference.document.file), path) ?? "")) return [];
  return [{ names: [], unknown: [{ what: `\`${path}\`, which \`from\` does not list`, at: placeOf(reference) }] }];
}
