import type { Contract } from "../../contract/model.js";
import { readText } from "../../source/text.js";
import type { Tree } from "../../source/tree.js";
import { isLocalEnvFile, isTemplate } from "../../source/env-files.js";
import { isCounted, isSecret, looksRandom } from "./judge.js";

/** Where projects write down the made-up values that laptops and CI run with. */
const SETS_UP_DEVELOPMENT = /(^|\/)((docker-)?compose(?![^/]*prod)[^/]*|wt\.stack|\.github\/workflows\/[^/]+)\.ya?ml$/;

/** The text to search for, for each of the resolved sensitive values that is a secret. */
export async function worthHunting(
  tree: Tree,
  secrets: ReadonlyMap<string, string>,
  contract: Contract | undefined,
): Promise<Map<string, string>> {
  const variables = [...(contract?.variables.values() ?? [])];
  const published = new Set(variables.flatMap((it) => [it.default, ...(it.choices ?? [])]));
  const hunted = new Map<string, string>();
  for (const [name, value] of secrets) {
    const marked = contract?.variables.get(name)?.markedSensitive ?? false;
    if (!published.has(value) && isSecret(name, value, marked)) hunted.set(name, searchText(value));
  }

  // A job that runs with the repository's own development values has leaked nothing.
  for (const file of hunted.size > 0 ? await tree.list() : []) {
    const isLocal = isLocalEnvFile(file);
    if (!isLocal && !isTemplate(file) && !SETS_UP_DEVELOPMENT.test(file)) continue;
    const text = (await readText(tree, file))?.text ?? "";
    for (const [name, value] of hunted) {
      const isMadeUp = isLocal || !looksRandom(value) || (isTemplate(file) && isCounted(value));
      if (isMadeUp && text.includes(value)) hunted.delete(name);
    }
  }
  return hunted;
}

/** A value of several lines is indented or escaped in a file, but its longest line stays whole. */
function searchText(value: string): string {
  const lines = value.split(/[\r\n\0]/).map((line) => line.trim());
  const random = lines.filter(looksRandom);
  // The first line of a private key is much the same for all keys of its kind.
  const candidates = random.length > 2 ? random.slice(1) : random.length > 0 ? random : lines;
  return candidates.reduce((longest, line) => (line.length > longest.length ? line : longest));
}
