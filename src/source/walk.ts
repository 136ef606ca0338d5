import { readdirSync, readFileSync, type Dirent } from "node:fs";
import { join } from "node:path";
import { matcher } from "./glob.js";
import { decode } from "./text.js";

interface IgnoreRule {
  matches: (path: string) => boolean;
  folder: string;
  negated: boolean;
  foldersOnly: boolean;
}

const NEVER_LISTED = new Set([".git", "node_modules"]);

/** Lists a folder as git would, for where git is absent. */
export function walk(root: string, isFile: (path: string) => boolean): string[] {
  const files: string[] = [];
  const visit = (folder: string, inherited: readonly IgnoreRule[]) => {
    const entries = entriesOf(join(root, folder));
    const hasRules = entries.some((entry) => entry.name === ".gitignore" && entry.isFile());
    const rules = hasRules ? [...inherited, ...ignoreRules(root, folder)] : inherited;
    for (const entry of entries) {
      const path = folder + entry.name;
      const rule = rules.findLast(
        (it) => (entry.isDirectory() || !it.foldersOnly) && it.matches(path.slice(it.folder.length)),
      );
      if (NEVER_LISTED.has(entry.name) || (rule && !rule.negated)) continue;
      if (entry.isDirectory()) visit(`${path}/`, rules);
      else if (entry.isFile() || isFile(path)) files.push(path);
    }
  };
  visit("", []);
  return files;
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

function ignoreRules(root: string, folder: string): IgnoreRule[] {
  return decode(readFileSync(join(root, folder, ".gitignore")))
    .split("\n")
    .map((line) => line.trimEnd())
    .filter((line) => line !== "" && !line.startsWith("#"))
    .map((line) => {
      const pattern = line.replace(/^!|\/$/g, "");
      const glob = pattern.includes("/") ? pattern.replace(/^\//, "") : `**/${pattern}`;
      return { matches: matcher([glob]), folder, negated: line.startsWith("!"), foldersOnly: line.endsWith("/") };
    });
}
