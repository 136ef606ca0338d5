import type { Place } from "../../report/finding.js";
import { forwardPart } from "../migrations/layout.js";

export interface MigrationText {
  file: string;
  text: string;
}

export type Action = "added" | "dropped" | "changed";

const VERBS: Record<Action, RegExp> = {
  added: /create|add/i,
  dropped: /drop|remove|delete/i,
  changed: /alter|change|rename|replace/i,
};

interface Passage {
  file: string;
  line: number;
  text: string;
  words: ReadonlySet<string>;
}

/** Finds the line that most likely made a change, in SQL or in a migration tool's own language. */
export function placeFinder(migrations: readonly MigrationText[]) {
  const passages = migrations.flatMap(passagesOf);
  return (action: Action, name: string, table?: string): Place | undefined => {
    const [own, owner] = [wordOf(name), wordOf(table ?? name)];
    const score = ({ words, text }: Passage) =>
      words.has(own) || words.has(owner)
        ? 4 * Number(words.has(own)) + 3 * Number(words.has(owner)) + 2 * Number(VERBS[action].test(text))
        : 0;
    const best = passages.reduce<Passage | undefined>((a, b) => (score(b) > (a ? score(a) : 0) ? b : a), undefined);
    if (!best) return migrations.length === 1 ? migrations.map(({ file }) => ({ file }))[0] : undefined;
    const lines = best.text.split("\n").map(wordsOf);
    const index = lines.findIndex((words) => words.has(best.words.has(own) ? own : owner));
    return { file: best.file, line: best.line + index };
  };
}

function passagesOf({ file, text }: MigrationText): Passage[] {
  const code = forwardPart(text).replace(/--.*|\/\*[^]*?\*\//g, (comment) => comment.replace(/.+/g, ""));
  const passages: Passage[] = [];
  let line = 1;
  for (const piece of code.split(";")) {
    if (!/^\s*(insert|update|copy)\s/i.test(piece)) passages.push({ file, line, text: piece, words: wordsOf(piece) });
    line += piece.split("\n").length - 1;
  }
  return passages;
}

function wordsOf(text: string): Set<string> {
  return new Set(text.toLowerCase().match(/[\p{L}\p{N}_]+/gu));
}

/** The last word of a name, less a function's arguments. */
function wordOf(name: string): string {
  return [...wordsOf(name.replace(/\(.*/, ""))].at(-1) ?? name;
}
