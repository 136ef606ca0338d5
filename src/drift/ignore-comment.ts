import type { Finding } from "../report/finding.js";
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

export async function withoutIgnored(findings: readonly Finding[], tree: Tree): Promise<Finding[]> {
  const ignored = new Map<string | undefined, Set<number>>();
  for (const { file } of findings) {
    if (file !== undefined && !ignored.has(file))
      ignored.set(file, ignoredLines((await readText(tree, file))?.text ?? ""));
  }
  return findings.filter(({ rule, file, line = 0 }) => rule === "config-error" || !ignored.get(file)?.has(line));
}
