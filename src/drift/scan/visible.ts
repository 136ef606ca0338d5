import { posix } from "node:path";
import { folderOf } from "../../source/paths.js";
import type { Located, Visible } from "./file.js";
import type { Accessor, Import } from "./model.js";
import { stemOf } from "./sketch.js";

const SETTINGS_OBJECT = /env|config|setting/i;
const BARE = /^$/;

/** The handle under which a file that uses the accessor is found. */
export function handleOf({ name, file }: Located<Accessor>): string {
  return name === "default" ? stemOf(file) : name;
}

/** A function with such a name, called with an upper-case string, can hardly be any other. */
function isDistinctive({ kind, name }: Accessor): boolean {
  return kind === "function" && /env/i.test(name);
}

function leadsTo(module: string, importer: string, file: string): boolean {
  if (stemOf(module) !== stemOf(file)) return false;
  const path = module.startsWith(".")
    ? posix.join(folderOf(importer), module)
    : module.replace(/^(?:[@~#$][^/]*\/)/, "");
  return file.includes(path.replace(/\.[cm]?[jt]sx?$/, ""));
}

function throughImports(accessor: Located<Accessor>, file: string, imports: readonly Import[]): Visible[] {
  const fromThere = imports.filter(({ module }) => leadsTo(module, file, accessor.file));
  // A function is often passed on by an index file, so its name alone is enough in an import from the project.
  const candidates =
    accessor.kind === "function" && accessor.name !== "default"
      ? imports.filter(({ module }) => /^[.@~#$]/.test(module))
      : [];
  const named = [...fromThere, ...candidates].find(({ imported }) => imported === accessor.name);
  if (named) return [{ accessor, local: named.local, receiver: BARE }];
  if (isDistinctive(accessor)) return [{ accessor, local: accessor.name }];
  if (accessor.kind === "object" || fromThere.length === 0) return [];
  const locals = fromThere.map(({ local }) => local.replaceAll("$", "\\$")).join("|");
  return [{ accessor, local: accessor.name, receiver: new RegExp(`^(?:${locals})$|${SETTINGS_OBJECT.source}`, "i") }];
}

function throughModuleName(accessor: Located<Accessor>, file: string, text: string): Visible[] {
  if (isDistinctive(accessor)) return [{ accessor, local: accessor.name }];
  // Go names a package after its folder.
  const folder = folderOf(accessor.file);
  const isGo = file.endsWith(".go");
  if (isGo && folder === folderOf(file)) return [{ accessor, local: accessor.name, receiver: BARE }];
  const module = stemOf(isGo ? folder : accessor.file).replace(/[\W_]+/g, "_?");
  if (module === "" || !new RegExp(String.raw`\b${module}\b`, "i").test(text)) return [];
  const receiver = new RegExp(isGo ? `^${module}$` : `^(?:|${module})$|${SETTINGS_OBJECT.source}`, "i");
  return [{ accessor, local: accessor.name, receiver }];
}

function sharedLength(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

/** Of other files' accessors, those that this file can be using. Of two under one name, the nearer is meant. */
export function visibleFrom(
  file: string,
  text: string,
  imports: readonly Import[] | undefined,
  accessors: readonly Located<Accessor>[],
): Visible[] {
  const definedIn = new Map<string, string>();
  return accessors
    .toSorted((a, b) => sharedLength(b.file, file) - sharedLength(a.file, file))
    .flatMap((accessor) => {
      const found = imports ? throughImports(accessor, file, imports) : throughModuleName(accessor, file, text);
      if (found.length > 0 && !definedIn.has(accessor.name)) definedIn.set(accessor.name, accessor.file);
      return definedIn.get(accessor.name) === accessor.file ? found : [];
    });
}
