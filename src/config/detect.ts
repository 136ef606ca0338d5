import { posix } from "node:path";
import { readText } from "../source/text.js";
import type { Format, FormatContext } from "./format.js";
import { type FormatEntry, FORMATS } from "./formats.js";

const STACK_FILES = ["wt.stack.yaml", "wt.stack.yml"];

/** A config file. Without a format, it is a stack file of our own. */
export interface Candidate {
  file: string;
  format?: Format;
  name?: string;
}

/** Every config in the project's folder, the preferred one first. */
export async function detectConfigs(context: FormatContext): Promise<Candidate[]> {
  const own = (await present(STACK_FILES, context)).slice(0, 1).map((file) => ({ file }));
  const found = [...own, ...(await detectAll(FORMATS, context))];
  if (found.length > 0 || !context.thorough) return found;
  const further = FORMATS.map(async (entry) => ({ ...entry, files: (await entry.furtherFiles?.(context)) ?? [] }));
  return detectAll(await Promise.all(further), context);
}

async function detectAll(entries: readonly FormatEntry[], context: FormatContext): Promise<Candidate[]> {
  const candidates = await Promise.all(entries.map((entry) => detect(entry, context)));
  return candidates.filter((candidate) => candidate !== undefined);
}

async function detect(
  { name, files, withoutFile, load }: FormatEntry,
  context: FormatContext,
): Promise<Candidate | undefined> {
  for (const file of await present(files, context)) {
    const { format } = await load();
    if (await format.recognises(file, context)) return { file, format, name };
  }
  if (!withoutFile?.(context)) return undefined;
  return { file: posix.join(context.project.directory, files[0] ?? ""), format: (await load()).format, name };
}

async function present(names: readonly string[], { project }: FormatContext): Promise<string[]> {
  const files = names.map((name) => posix.join(project.directory, name));
  const kinds = await Promise.all(files.map((file) => project.tree.kind(file)));
  return files.filter((_, index) => kinds[index] === "file");
}

/** The format of a file that the user named. Undefined for a stack file of our own, and for what no format knows. */
export async function findFormat(file: string, context: FormatContext): Promise<Format | undefined> {
  if (STACK_FILES.some((name) => file.endsWith(name))) return undefined;
  const byName = FORMATS.filter(({ files }) => files.some((name) => file.endsWith(posix.basename(name))));
  for (const { load } of byName) {
    const { format } = await load();
    if (await format.recognises(file, context)) return format;
  }
  const name = await guessByContent(file, context);
  return (await FORMATS.find((entry) => entry.name === name)?.load())?.format;
}

/** For a file under a name of its owner's choosing, such as `ci/services.yaml`. The first sign that matches decides. */
const SIGNS: readonly (readonly [format: string | undefined, sign: RegExp])[] = [
  ["wt", /"baseDatabaseName"\s*:/],
  ["harness", /"services"\s*:\s*\[[^]*"start"\s*:/],
  ["previewctl", /^(provisioner|runner|infrastructure|core):/m],
  [
    undefined,
    /^(version: *["']?1["']?\s*(#|$)|(databases|extends|compose|hooks|env|envFiles|preview):| +(run|dependsOn|health):)/m,
  ],
  ["compose", /^(services|include):/m],
];

async function guessByContent(file: string, { project }: FormatContext): Promise<string | undefined> {
  if (/compose[^/]*\.ya?ml$/.test(file)) return "compose";
  const text = (await readText(project.tree, file))?.text ?? "";
  return SIGNS.find(([, sign]) => sign.test(text))?.[0];
}
