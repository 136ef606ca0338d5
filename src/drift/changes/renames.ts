import type { Variable } from "../../contract/model.js";

/** A change this large is a rewrite, in which likeness means little. */
const MAX_PAIRS = 40_000;
/** With one of these added, a name stands for another thing: `DB` and `DB_PORT`, `API_URL` and `TEST_API_URL`. */
const DISTINGUISHING =
  /^(\d+|TEST|OLD|MIN|MAX|TIMEOUT|TTL|ENABLED?|DISABLED?|PORT|HOST|USER|PASSWORD|REPLICA|WEBHOOK)$/;

export interface Rename {
  before: Variable;
  /** The contract says so with `renamedFrom`; otherwise it only looks like one. */
  declared: boolean;
}

/** Pairs added variables, by name, with the removed ones that they replace. */
export function findRenames(removed: readonly Variable[], added: readonly Variable[]): Map<string, Rename> {
  const renames = new Map<string, Rename>();
  const left = new Map(removed.map((variable) => [variable.name, variable]));
  for (const { name, renamedFrom } of added) {
    const before = renamedFrom.map((old) => left.get(old)).find(Boolean);
    if (!before) continue;
    renames.set(name, { before, declared: true });
    left.delete(before.name);
  }
  if (left.size * added.length > MAX_PAIRS) return renames;

  for (const isAlike of [sameLetters, sameDescription, similarNames]) {
    const pairs = added
      .filter(({ name }) => !renames.has(name))
      .flatMap((after) =>
        [...left.values()]
          .filter((it) => it.type === after.type && isAlike(it, after))
          .map((before) => ({ before, after })),
      );
    const uses = new Map<Variable, number>();
    for (const variable of pairs.flatMap(({ before, after }) => [before, after]))
      uses.set(variable, (uses.get(variable) ?? 0) + 1);
    for (const { before, after } of pairs) {
      if (uses.get(before) !== 1 || uses.get(after) !== 1) continue;
      renames.set(after.name, { before, declared: false });
      left.delete(before.name);
    }
  }
  return renames;
}

function wordsOf({ name }: Variable): string[] {
  return name.toUpperCase().split("_").filter(Boolean);
}

/** `API_KEY` and `APIKEY`; `URL_DATABASE` and `DATABASE_URL`. */
function sameLetters(a: Variable, b: Variable): boolean {
  return wordsOf(a).join("") === wordsOf(b).join("") || wordsOf(a).sort().join() === wordsOf(b).sort().join();
}

/** A template's comment may be a heading, such as "Optional", so one word proves nothing. */
function sameDescription(a: Variable, b: Variable): boolean {
  return a.description === b.description && /\S\s+\S/.test(a.description);
}

function similarNames(a: Variable, b: Variable): boolean {
  const [first, second] = [wordsOf(a), wordsOf(b)];
  const onlyFirst = first.filter((word) => !second.includes(word));
  const onlySecond = second.filter((word) => !first.includes(word));
  const shared = first.length - onlyFirst.length;
  const different = [...onlyFirst, ...onlySecond];
  if (onlyFirst.length === 0 || onlySecond.length === 0) {
    return different.length <= shared && !different.some((word) => DISTINGUISHING.test(word));
  }
  const [x = "", y = ""] = different.sort((one, other) => one.length - other.length);
  return different.length === 2 && shared > 0 && sameWord(x, y);
}

const SYNONYMS = [/^(URL|URI|DSN|ENDPOINT)$/, /^(KEY|TOKEN|SECRET|APIKEY)$/];

/** A synonym, an abbreviation (`DB`, `DATABASE`) or two letters swapped. */
function sameWord(short: string, long: string): boolean {
  if (SYNONYMS.some((words) => words.test(short) && words.test(long))) return true;
  if (/\d/.test(short + long) || short.length < 2 || short[0] !== long[0]) return false;
  if (short.length === long.length)
    return short.length > 4 && short.split("").sort().join() === long.split("").sort().join();
  let found = 0;
  for (const letter of long) if (letter === short[found]) found++;
  return found === short.length;
}
