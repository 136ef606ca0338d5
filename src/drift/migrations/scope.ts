import { posix } from "node:path";
import type { Command } from "../../config/model.js";
import { readText } from "../../source/text.js";
import type { Tree } from "../../source/tree.js";
import { isToolMigration } from "./layout.js";

const INERT =
  /\.(mdx?|rst|png|jpe?g|gif|svg|webp|ico|woff2?|css|scss|less)$|(^|\/)(\.github\/|LICEN[CS]E|\.gitignore$)/i;
const DEPENDENCIES =
  /(^|\/)(package(-lock)?\.json|pnpm-lock\.yaml|[^/]*\.lockb?|\.npmrc|Gemfile|requirements[^/]*\.txt|pyproject\.toml|go\.(mod|sum)|composer\.json|mix\.exs|Cargo\.toml|pom\.xml|build\.gradle[^/]*|Makefile|[Jj]ustfile)$/;
const SUBJECTS = {
  migrate: /migrat|schema|prisma|drizzle|alembic|sql|model|entit|database|(^|[^a-z])db([^a-z]|$)/i,
  seed: /seed|fixture|factor|sample|data|sql|\.csv$|(^|[^a-z])db([^a-z]|$)/i,
};

export function isDependencyFile(file: string): boolean {
  return DEPENDENCIES.test(file);
}

/**
 * Those of the changed files that may alter what a `migrate` or `seed` command does. A command can read anything, so
 * code is left out only where the project keeps its migrations or seeds in a place that can be recognised.
 */
export async function changesRead(
  { command, purpose }: { command: Command; purpose: keyof typeof SUBJECTS },
  { tree, directory, changed }: { tree: Tree; directory: string; changed: ReadonlySet<string> },
): Promise<string[]> {
  const isAnchor = purpose === "migrate" ? isToolMigration : (file: string) => /seed|fixture/i.test(file);
  const isConventional = (await tree.list()).some(isAnchor);
  const named = await namesIn(command, tree, directory);
  return [...changed].filter((file) => {
    if (file === command.at.file || named(file) || isDependencyFile(file)) return true;
    if (INERT.test(file) || (purpose === "seed" && isToolMigration(file))) return false;
    return !isConventional || SUBJECTS[purpose].test(file);
  });
}

/** Tells whether a command, or a package script that it runs, names a file. */
export async function namesIn(command: Command, tree: Tree, directory: string): Promise<(file: string) => boolean> {
  let text = command.run.filter((part) => typeof part === "string").join(" ");
  const manifest = await readText(tree, posix.join(command.directory ?? directory, "package.json"));
  for (const [, name = "", script = ""] of manifest?.text?.matchAll(/"([^"\n]+)"\s*:\s*"((?:[^"\\\n]|\\.)*)"/g) ?? []) {
    if (text.split(/\s+/).includes(name)) text += ` ${script}`;
  }
  const words = new Set(text.split(/[^\w.-]+/));
  return (file) => words.has(posix.basename(file));
}
