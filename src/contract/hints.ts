import { nearest } from "../source/suggest.js";

/** Comparing thousands of unknown names with thousands of known ones would take minutes. */
const MAX_COMPARISONS = 50_000;

/** Gives a function that finds a name's near miss, until it has made too many comparisons. */
export function suggester(known: readonly string[]): (name: string) => string | undefined {
  let comparisons = 0;
  return (name) => {
    if (comparisons > MAX_COMPARISONS) return undefined;
    comparisons += known.length;
    return nearest(name, known);
  };
}

/** The near miss as a question if there is one, else the general remedy. */
export function remedy(near: string | undefined, otherwise: string): string {
  return near === undefined ? otherwise : `Did you mean \`${near}\`?`;
}

/** A sentence to append to a message, or nothing. */
export function didYouMean(word: string, candidates: Iterable<string>): string {
  const question = remedy(nearest(word, candidates), "");
  return question && ` ${question}`;
}
