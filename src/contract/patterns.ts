import { createContext, runInContext } from "node:vm";
import { codeOf, messageOf } from "../report/failure.js";
import { isAscii } from "../source/unicode.js";
import { compilePattern } from "./dialect.js";
import { MAX_PATTERN_LENGTH, MAX_PATTERN_MS } from "./limits.js";

/** `slow` used up the time that all patterns share; `skipped` came after it. */
export type Outcome = "match" | "mismatch" | "slow" | "skipped";

/** Once one run has used up the time, later ones (the base, each service) must not each take as long again. */
let allowanceMs = MAX_PATTERN_MS;
const ALLOWANCE_AFTER_OVERRUN_MS = 50;
const SLICE_MS = 250;

let sandbox: object | undefined;
const compiled = new Map<string, RegExp>();
/** The same values are checked again for the base and for each service. */
const matched = new Map<string, Outcome>();

function expression(pattern: string, values: "ascii" | "unicode"): RegExp {
  const key = `${values} ${pattern}`;
  const known = compiled.get(key) ?? compilePattern(pattern, values);
  compiled.set(key, known);
  return known;
}

/** What is wrong with each pattern that cannot be used. */
export function patternFaults(patterns: ReadonlySet<string>): Map<string, string> {
  const all = [...patterns];
  const faults = withinTime(all, (pattern) => {
    if (pattern.length > MAX_PATTERN_LENGTH) return `it is longer than ${MAX_PATTERN_LENGTH} characters`;
    try {
      expression(pattern, "ascii");
      return undefined;
    } catch (error) {
      // V8 quotes the translated pattern, which the user never wrote.
      return messageOf(error).replace(/^Invalid regular expression: [^]*: (.*)$/, (_, why: string) =>
        why.toLowerCase(),
      );
    }
  });
  faults.push(`compiling the patterns takes more than ${MAX_PATTERN_MS} ms`);
  return new Map(all.flatMap((pattern, index) => (faults[index] === undefined ? [] : [[pattern, faults[index]]])));
}

export function matchPatterns(tests: readonly { pattern: string; value: string }[]): Outcome[] {
  const outcomes = withinTime(tests, ({ pattern, value }) => {
    const key = `${pattern.length} ${pattern}${value}`;
    const outcome = matched.get(key) ?? match(pattern, value);
    matched.set(key, outcome);
    return outcome;
  });
  return tests.map((_, index) => outcomes[index] ?? (index === outcomes.length ? "slow" : "skipped"));
}

function match(pattern: string, value: string): Outcome {
  try {
    return expression(pattern, isAscii(value) ? "ascii" : "unicode").test(value) ? "match" : "mismatch";
  } catch {
    // V8 compiles on first use, and only then finds that a pattern is too large for it.
    return "slow";
  }
}

/**
 * The results for as many items as there is time for. Only `vm` can interrupt a regular expression.
 * Processor time is what counts, so that a busy machine does not fail a sound contract.
 */
function withinTime<Item, Result>(items: readonly Item[], work: (item: Item) => Result): Result[] {
  const results: Result[] = [];
  const resume = () => {
    for (const item of items.slice(results.length)) results.push(work(item));
  };
  const start = process.cpuUsage();
  while (results.length < items.length) {
    const { user, system } = process.cpuUsage(start);
    const leftMs = Math.floor(allowanceMs - (user + system) / 1000);
    if (leftMs < 1) {
      allowanceMs = ALLOWANCE_AFTER_OVERRUN_MS;
      break;
    }
    try {
      sandbox ??= createContext();
      runInContext("resume()", Object.assign(sandbox, { resume }), { timeout: Math.min(leftMs, SLICE_MS) });
    } catch (error) {
      if (!isTimeout(error)) throw error;
    }
  }
  return results;
}

/** The error comes from the other context, so it is no instance of our `Error`. */
function isTimeout(error: unknown): boolean {
  return codeOf(Object.assign(new Error(), error)) === "ERR_SCRIPT_EXECUTION_TIMEOUT";
}
