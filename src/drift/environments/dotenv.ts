import { folderOf, inRepository } from "../../source/paths.js";
import type { Place } from "../../report/finding.js";
import { readDotenv } from "../../source/dotenv.js";
import type { Tree } from "../../source/tree.js";
import { isUnreadable } from "../template.js";
import type { Supply } from "./supply.js";

/** Undefined when the file is absent, or is not dotenv at all. */
export async function dotenvSupply(tree: Tree, file: string): Promise<Supply | undefined> {
  const dotenv = await readDotenv(tree, file);
  if (!dotenv || isUnreadable(dotenv)) return undefined;
  const names = dotenv.entries.filter(({ commented }) => !commented).map(({ name }) => name);
  const strayLines = dotenv.findings.filter(({ variable, line }) => variable === undefined && line !== 1).length;
  return strayLines > names.length ? undefined : { names, at: { file } };
}

/** An env file that a deployment file names at `from`. Often it exists only on the server. */
export async function referencedDotenv(tree: Tree, path: string, from: Place): Promise<Supply> {
  const file = inRepository(folderOf(from.file), path);
  const supply = file === undefined ? undefined : await dotenvSupply(tree, file);
  return supply ?? { names: [], unknown: [{ what: `\`${path}\`, which is not in the repository`, at: from }] };
}
