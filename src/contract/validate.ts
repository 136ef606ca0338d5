import { nearest } from "../source/suggest.js";
import type { ExpansionError } from "./expand.js";
import { remedy } from "./hints.js";
import { MAX_PATTERN_MS } from "./limits.js";
import type { Variable } from "./model.js";
import { boundText, kindOf, schemeOf } from "./types.js";
import type { Fault, Resolved } from "./values.js";

/** The Python envctl's YAML reader turns these defaults into a valid value, so they stay valid as typed. */
const YAML_DEFAULTS = new Map([
  ["bool", /^(on|off)$/i],
  ["int", /^[+-]?(0x[\da-f_]+|0b[01_]+|\d[\d_]*(\.0*|(:[0-5]?\d)+))$/i],
]);

const PLAIN_TEXT = "If `${` is part of the value, set it in the process environment or single-quoted in a dotenv file.";

const EXPANSION_FAULTS: Record<ExpansionError["kind"], { label: string; fix: string }> = {
  syntax_error: { label: "syntax", fix: PLAIN_TEXT },
  reference_resolution_error: { label: "reference", fix: `Declare the variable that it refers to. ${PLAIN_TEXT}` },
  cycle_error: { label: "cycle", fix: "Give one of these variables a value that does not refer to the others." },
  depth_exceeded_error: { label: "depth", fix: "Shorten the chain of references." },
  length_exceeded_error: { label: "length", fix: "Refer to fewer or shorter values." },
};

/** The first rule that the value breaks: expansion, choices, pattern, type, and then its bounds. */
export function findFault(candidate: Resolved): Fault | undefined {
  const { variable, value, error } = candidate;
  if (error) {
    const { label, fix } = EXPANSION_FAULTS[error.kind];
    const detail = `Expansion ${label} error: ${error.detail}`;
    return { detail, fix: error.lacking === undefined ? fix : `Set \`${error.lacking}\`.` };
  }
  if (candidate.pattern === "slow" || candidate.pattern === "skipped") {
    return {
      detail: `Not checked, because the patterns took more than ${MAX_PATTERN_MS} ms in all`,
      fix: "Simplify the pattern: repetition inside repetition, as in `(a+)+`, can take for ever.",
    };
  }
  const { choices, pattern, minLength, schemes } = variable;
  if (choices && !choices.includes(value)) {
    const near = candidate.sensitive ? undefined : nearest(value.trim(), choices);
    return {
      detail: `Expected one of: ${choices.join(", ")}`,
      fix: remedy(near, "Set it to one of those; case matters."),
    };
  }
  if (candidate.pattern === "mismatch") {
    return {
      detail: `Value does not match pattern: ${pattern ?? ""}`,
      fix: "Set it to a value that the pattern matches from start to end.",
    };
  }
  const kind = kindOf(variable);
  if (!kind.accepts(value) && !(candidate.layer.kind === "default" && YAML_DEFAULTS.get(variable.type)?.test(value))) {
    return { detail: `Expected ${kind.expected}`, fix: `Set it to a value such as \`${kind.example}\`.` };
  }
  if (schemes && !schemes.includes(schemeOf(value) ?? "")) {
    return {
      detail: `Expected a URL whose scheme is one of: ${schemes.join(", ")}`,
      fix: `Set it to a URL that starts with \`${schemes[0] ?? ""}://\`.`,
    };
  }
  if (minLength !== undefined && Array.from(value.slice(0, minLength * 2)).length < minLength) {
    return { detail: `Expected at least ${minLength} characters`, fix: "Set it to a longer value." };
  }
  return outOfBounds(variable, value);
}

function outOfBounds(variable: Variable, value: string): Fault | undefined {
  const { min, max } = variable;
  if (min === undefined && max === undefined) return undefined;
  const magnitude = kindOf(variable).magnitude?.(value) ?? NaN;
  if (!(magnitude < (min ?? -Infinity) || magnitude > (max ?? Infinity))) return undefined;
  const bounds = [
    min !== undefined && `at least ${boundText(variable, min)}`,
    max !== undefined && `at most ${boundText(variable, max)}`,
  ];
  return { detail: `Expected ${bounds.filter(Boolean).join(" and ")}`, fix: "Set it to a value in that range." };
}
