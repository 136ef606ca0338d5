import { matchAt } from "./expression.js";
import { detached } from "./names.js";

/** The names of interest that a file spells, each with whether that is only in lines of comment. */
export type Mentions = Map<string, boolean>;

export const WORD = /\b[A-Z][A-Z0-9_]+\b/g;
export const IS_WORD = /^[A-Z][A-Z0-9_]+$/;
const LINE_OF_COMMENT = /(?<=(?:^|\n)[ \t]{0,40}(?:\/\/|#(?![[{!])|\/?\*[ *]|<!--)[^\n]{0,200})/y;
/** Up to this many names, a search for them outruns a look at every upper-case word. */
const FEW = 40;

export function wordsPattern(names: readonly string[]): RegExp | undefined {
  const spellings = names.map((name) => name.replace(/\W/g, "\\$&")).join("|");
  return spellings === "" ? undefined : new RegExp(String.raw`\b(?:${spellings})\b`, "g");
}

export function noteMention(mentions: Mentions, text: string, word: RegExpExecArray): void {
  const [name] = word;
  const known = mentions.get(name);
  if (known !== false) mentions.set(known ? name : detached(name), matchAt(LINE_OF_COMMENT, text, word.index) !== null);
}

export function mentionFinder(names: readonly string[]): (text: string) => Mentions {
  const wanted = new Set(names);
  const patterns =
    names.length <= FEW ? [wordsPattern(names)] : [WORD, wordsPattern(names.filter((name) => !IS_WORD.test(name)))];
  return (text) => {
    const mentions: Mentions = new Map();
    for (const pattern of patterns) {
      for (let word = pattern && matchAt(pattern, text, 0); word; word = pattern?.exec(text)) {
        if (wanted.has(word[0])) noteMention(mentions, text, word);
      }
    }
    return mentions;
  };
}
