import { posix } from "node:path";
import type { Format, FormatContext } from "./format.js";
import { type FormatEntry, FORMATS } from "./formats.js";

export const STACK_FILES = ["wt.stack.yaml", "wt.stack.yml"];

/** A config file. Without a format, it is a stack file of our own. */
export interface Candidate {
  file: string;
  format?: Format;
  name?: string;
}

/** Every config in the project's folder, the preferred one first. */
export async function detectConfigs(context: FormatContext): Promise<Candidate[]> {
  const own = (await present(STACK_FILES, context)).slice(0, 1).map((file) => ({ file }));
  const others = await Promise.all(FORMATS.map((entry) => detect(entry, context)));
  return [...own, ...others.filter((candidate) => candidate !== undefined)];
}

async function detect({ name, files, load }: FormatEntry, context: FormatContext): Promise<Candidate | undefined> {
  for (const file of await present(files, context)) {
    const { format } = await load();
    if (await format.recognises(file, context)) return { file, format, name };
  }
  return undefined;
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
  return undefined;
}
