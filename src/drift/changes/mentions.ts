import { readText } from "../../source/text.js";
import type { Base } from "../../source/tree.js";

const MAX_BYTES = 1024 * 1024;

/** Which of these names appear in no file of the base. None, where reading it all would cost a request a file. */
export async function namesNewTo(base: Base, names: Iterable<string>): Promise<Set<string>> {
  if (!base.changed) return new Set();
  const unseen = new Set(names);
  for (const file of await base.tree.list()) {
    if (unseen.size === 0) break;
    const text = (await readText(base.tree, file, MAX_BYTES))?.text ?? "";
    if (text.includes("\0")) continue;
    for (const word of text.match(/\w+/g) ?? []) unseen.delete(word);
  }
  return unseen;
}
