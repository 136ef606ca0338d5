import { posix } from "node:path";
import { isTemplate } from "../../source/env-files.js";
import { readDotenv } from "../../source/dotenv.js";
import type { Project, Tree } from "../../source/tree.js";
import { inCheckout } from "./checkout.js";
import { interpolate, type Variables } from "./interpolate.js";

const MARKS = ["example", "sample", "template", "dist"];
/** `{{ NAME | default }}` in a template, which another tool was meant to fill. */
const HOLE = /\{\{[^{}|]*(?:\|([^{}]*))?\}\}/g;

/** An env file's values as Compose reads them: references to `given` and to earlier lines are filled in. */
export async function readValues(tree: Tree, file: string, given: Variables): Promise<Variables | undefined> {
  const dotenv = await readDotenv(tree, file);
  if (!dotenv) return undefined;
  const hasHoles = isTemplate(file);
  const values = new Map<string, string>();
  const known = new Map(given);
  for (const { name, value: written, quote, commented } of dotenv.entries) {
    const value = hasHoles ? written.replace(HOLE, (_, fallback?: string) => fallback?.trim() ?? "") : written;
    if (commented || (value === "" && written !== "")) continue;
    const expanded = quote === "'" ? value : expand(value, known);
    values.set(name, expanded);
    if (!given.has(name)) known.set(name, expanded);
  }
  return values;
}

function expand(value: string, known: Variables): string {
  try {
    return interpolate(value, known).text;
  } catch {
    // A template's placeholder, such as `${your key}`, is only text.
    return value;
  }
}

/** The template that stands for an env file: `.env.example` for `.env`, `db.sample.env` for `db.env`, and so on. */
export async function templateOf(tree: Tree, file: string): Promise<string | undefined> {
  const { dir, base } = posix.parse(file);
  const stem = base.replace(/\.env$/, "");
  const names = MARKS.flatMap((mark) => [
    `${base}.${mark}`,
    `${base}-${mark}`,
    `${stem}.${mark}.env`,
    ...(base === ".env" ? [`${mark}.env`, `env.${mark}`] : []),
  ]);
  for (const name of names) {
    if ((await tree.kind(posix.join(dir, name))) === "file") return posix.join(dir, name);
  }
  return undefined;
}

/**
 * The values for an env file that a fresh checkout lacks: its template's, and `given` on top. Undefined when the file
 * is there, or when it is not required and has no template.
 */
export async function standInFor(
  { tree, root }: Project,
  path: string,
  required: boolean,
  given: Variables,
): Promise<Variables | undefined> {
  const file = inCheckout(root, path);
  if (file === undefined || (await tree.kind(file)) !== undefined) return undefined;
  // `.env.local` and its kin are usually copies of the folder's main template.
  const isVariant = required && posix.basename(file).startsWith(".env");
  const main = posix.join(posix.dirname(file), ".env");
  const template = (await templateOf(tree, file)) ?? (isVariant ? await templateOf(tree, main) : undefined);
  if (template === undefined) return required ? given : undefined;
  return new Map([...((await readValues(tree, template, given)) ?? []), ...given]);
}
