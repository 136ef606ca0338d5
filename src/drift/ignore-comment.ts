import type { Finding, Place } from "../report/finding.js";
import { readText } from "../source/text.js";
import type { Tree } from "../source/tree.js";

const MARK = "envctl-ignore";
const COMMENT = /(#|\/\/|\/\*|--|;).{0,200}\benvctl-ignore\b/;
const COMMENT_ALONE = /^\s*(#|\/\/|\{?\/\*|<!--|--|;)\s*envctl-ignore\b/;

/** The lines that have an `envctl-ignore` comment, on them or alone on the line above. */
export function ignoredLines(text: string): Set<number> {
  const ignored = new Set<number>();
  if (!text.includes(MARK)) return ignored;
  text.split("\n").forEach((line, index) => {
    if (!line.includes(MARK)) return;
    if (COMMENT.test(line)) ignored.add(index + 1);
    if (COMMENT_ALONE.test(line)) ignored.add(index + 2);
  });
  return ignored;
}

/** Tells whether a place in the tree has such a comment, reading each file once. */
export function ignoreComments(tree: Tree): (place: Partial<Place>) => Promise<boolean> {
  const byFile = new Map<string, Set<number>>();
  return async ({ file, line }) => {
    if (file === undefined || line === undefined) return false;
    const lines = byFile.get(file) ?? ignoredLines((await readText(tree, file))?.text ?? "");
    byFile.set(file, lines);
    return lines.has(line);
  };
}

export async function withoutIgnored(findings: readonly Finding[], tree: Tree): Promise<Finding[]> {
  const isMarked = ignoreComments(tree);
  const kept: Finding[] = [];
  for (const item of findings) if (item.rule === "config-error" || !(await isMarked(item))) kept.push(item);
  return kept;
}
