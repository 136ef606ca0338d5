/**
 * Globs with `*`, `**`, `?`, `[a-z]` and `{a,b}`. A pull request can write them, so none becomes a regular
 * expression, on which a few stars take hours.
 */

/** No path is longer. */
const MAX_LENGTH = 4096;
/** How many globs one with braces may stand for. The rest match nothing. */
const MAX_EXPANSIONS = 256;
const BRACES = /(?<!\\)\{([^{},]*,[^{}]*)\}/;
const TOKEN = /\\[^]|\[[!^]?[^\]]{1,100}\]|[^]/gu;

/** A test of one item, or `any` for any number of items. */
type Step = ((item: string) => boolean) | "any";

/** Whether a path or name matches one of the globs and none of those that start with `!`. Dotfiles match too. */
export function matcher(globs: readonly string[]): (path: string) => boolean {
  const included = compile(globs.filter((glob) => !glob.startsWith("!")));
  const excluded = compile(globs.filter((glob) => glob.startsWith("!")));
  return (path) => included(path) && !excluded(path);
}

function compile(globs: readonly string[]): (path: string) => boolean {
  const patterns = globs
    .map((glob) => glob.replace(/^!?(\.\/)?/, ""))
    .filter((glob) => glob !== "" && glob.length <= MAX_LENGTH)
    .flatMap(expanded)
    // A folder's contents are not the folder.
    .map((glob) =>
      glob
        .replace(/\/\*\*$/, "/**/*")
        .split("/")
        .map(segmentStep),
    );
  return (path) => patterns.some((steps) => fits(steps, path.split("/")));
}

function expanded(glob: string): string[] {
  const done: string[] = [];
  const waiting = [glob];
  for (let next = waiting.pop(); next !== undefined && done.length < MAX_EXPANSIONS; next = waiting.pop()) {
    const braces = BRACES.exec(next);
    if (!braces) done.push(next);
    else {
      const [before, after] = [next.slice(0, braces.index), next.slice(braces.index + braces[0].length)];
      waiting.push(...(braces[1] ?? "").split(",", MAX_EXPANSIONS).map((choice) => before + choice + after));
    }
  }
  return done;
}

function segmentStep(segment: string): Step {
  if (segment === "**") return "any";
  if (!/[*?[\\]/.test(segment)) return (name) => name === segment;
  const steps = (segment.match(TOKEN) ?? []).map(characterStep);
  // Square brackets may also be part of a name, as in `app/[id]/`.
  return (name) => name === segment || fits(steps, Array.from(name));
}

function characterStep(token: string): Step {
  if (token === "*") return "any";
  if (token === "?") return () => true;
  const [, negation, members] = /^\[([!^]?)(.+)\]$/su.exec(token) ?? [];
  if (members === undefined) {
    const literal = token.replace(/^\\(?=.)/su, "");
    return (character) => character === literal;
  }
  const ranges = [...members.matchAll(/(.)(?:-(.))?/gsu)];
  return (character) =>
    ranges.some(([, low = "", high = low]) => low <= character && character <= high) === (negation === "");
}

/** After a mismatch only the latest `any` takes one more item, so the work is at most steps times items. */
function fits(steps: readonly Step[], items: readonly string[]): boolean {
  let [step, index] = [0, 0];
  let retry: { step: number; index: number } | undefined;
  for (let item = items[0]; item !== undefined; item = items[index]) {
    const test = steps[step];
    if (test === "any") retry = { step: ++step, index };
    else if (test?.(item)) [step, index] = [step + 1, index + 1];
    else if (retry) [step, index] = [retry.step, ++retry.index];
    else return false;
  }
  return steps.slice(step).every((rest) => rest === "any");
}
