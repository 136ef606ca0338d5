/** What other tools call our keys and types, in lower case and without `-` or `_`. */
const OTHER_NAMES = new Map([
  ["string", "str text"],
  ["int", "integer"],
  ["bool", "boolean"],
  ["number", "float double decimal"],
  ["host", "hostname"],
  ["choices", "enum oneof options values allowed"],
  ["pattern", "regex regexp"],
  ["sensitive", "secret"],
  ["min", "minimum"],
  ["max", "maximum"],
  ["schemes", "protocol protocols allowedschemes urlschemes"],
  ["requiredWhen", "requiredif requiredin when"],
  ["renamedFrom", "alias aliases formerly oldname"],
  ["variable", "var name key"],
  ["equals", "is eq in value values oneof"],
]);

/** The candidate that `word` is most likely a slip, or another tool's name, for. Case, `-` and `_` count for nothing. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  const plain = (text: string) => text.toLowerCase().replace(/[-_]/g, "");
  const typed = plain(word);
  if (typed.length > 100) return undefined;
  let best: string | undefined;
  let allowed = typed.length < 3 ? 0 : typed.length < 6 ? 1 : 2;
  for (const candidate of candidates) {
    // The opposite bound is two edits away, and never what was meant.
    if (candidate === word || candidate === word.replace(/^max/, "min")) continue;
    if (OTHER_NAMES.get(candidate)?.split(" ").includes(typed)) return candidate;
    const edits = distance(typed, plain(candidate), allowed);
    if (edits > allowed) continue;
    best = candidate;
    allowed = edits - 1;
    if (allowed < 0) break;
  }
  return best;
}

/** Insertions, removals, replacements and swaps of neighbours. Anything above `limit` may be overstated. */
function distance(a: string, b: string, limit: number): number {
  if (Math.abs(a.length - b.length) > limit) return Infinity;
  let same = 0;
  while (same < a.length && a[same] === b[same]) same++;
  if (same === a.length || same === b.length) return Math.abs(a.length - b.length);
  if (limit === 0) return Infinity;
  const after = (skipA: number, skipB: number) => distance(a.slice(same + skipA), b.slice(same + skipB), limit - 1);
  const swapped = a[same] === b[same + 1] && a[same + 1] === b[same];
  return 1 + Math.min(after(1, 1), after(1, 0), after(0, 1), swapped ? after(2, 2) : Infinity);
}
