import { folderOf } from "../../source/paths.js";
import type { Contract } from "../../contract/model.js";
import { readText } from "../../source/text.js";
import { readDotenv } from "../../source/dotenv.js";
import type { Tree } from "../../source/tree.js";
import { isAside, isTemplate } from "../../source/env-files.js";

/** The names that one side of a comparison declares. */
export interface Declared {
  contract: Contract | undefined;
  /** For the whole project. */
  everywhere: ReadonlySet<string>;
  /** By the folder of a nested app's own template or contract. */
  below: ReadonlyMap<string, ReadonlySet<string>>;
  /** Names that another declared value is built from. */
  referenced: ReadonlySet<string>;
  /** Names that a workflow sets, which is all that a script run by it needs. */
  inWorkflows: ReadonlySet<string>;
}

const CONTRACT = /(?:^|\/)\.envctl(?:\.schema)?\.yaml$/;
/** Symfony and Vite projects commit these, with the defaults in them. */
const COMMITTED_DOTENV = /(?:^|\/)\.env(?:\.(?:dev|development|prod|production|staging))?$/;

function references(value: string): string[] {
  return value.match(/(?<=\$\{?)\w+/g) ?? [];
}

/** The upper-case keys of a YAML file, whose faults are not for this run to report. */
async function keysIn(tree: Tree, file: string): Promise<string[]> {
  const text = (await readText(tree, file))?.text ?? "";
  return text.match(/(?<=[\s{,"'])[A-Z_][A-Z0-9_]*(?=["']?:)/g) ?? [];
}

export async function declaredNames(
  tree: Tree,
  files: readonly string[],
  directory: string,
  contract?: Contract,
): Promise<Declared> {
  const root = directory === "" ? "" : `${directory}/`;
  const variables = [...(contract?.variables.values() ?? [])];
  const everywhere = new Set(variables.flatMap(({ name, renamedFrom }) => [name, ...renamedFrom]));
  const referenced = new Set(
    variables.flatMap((item) => [...references(item.default ?? ""), item.requiredWhen?.variable ?? ""]),
  );
  const below = new Map<string, Set<string>>();

  for (const file of files) {
    if (!/env|\.vars/.test(file) || !file.startsWith(root) || isAside(file.slice(root.length))) continue;
    const folder = folderOf(file);
    const isContract = CONTRACT.test(file) && folder !== directory;
    const isDotenv = isTemplate(file) || (contract?.origin === "template" && COMMITTED_DOTENV.test(file));
    if (!isContract && !isDotenv) continue;

    const entries = isContract ? [] : ((await readDotenv(tree, file))?.entries ?? []);
    for (const name of entries.flatMap(({ value }) => references(value))) referenced.add(name);
    // Beside a contract, the template is compared with it and declares nothing itself.
    if (folder === directory && contract?.origin === "contract") continue;
    const names = folder === directory ? everywhere : (below.get(folder) ?? new Set<string>());
    if (names !== everywhere) below.set(folder, names);
    for (const name of isContract ? await keysIn(tree, file) : entries.map((entry) => entry.name)) names.add(name);
  }
  const workflows = files.filter((file) => file.startsWith(".github/workflows/"));
  const inWorkflows = new Set((await Promise.all(workflows.map((file) => keysIn(tree, file)))).flat());
  return { contract, everywhere, below, referenced, inWorkflows };
}

/** `NAME_FILE` holds the path of a file with the value of `NAME`, so either stands for the other. */
export function spellingsOf(name: string): string[] {
  return [name, name.endsWith("_FILE") ? name.slice(0, -"_FILE".length) : `${name}_FILE`];
}

export function isDeclared({ everywhere, below }: Declared, name: string, file: string): boolean {
  const sets = [everywhere, ...[...file.matchAll(/\//g)].map(({ index }) => below.get(file.slice(0, index)))];
  return spellingsOf(name).some((spelling) => sets.some((names) => names?.has(spelling)));
}
