import type { Finding } from "../report/finding.js";
import type { Expansion } from "./expand.js";
import type { Variable } from "./model.js";
import type { Outcome } from "./patterns.js";

export interface Entry {
  value: string;
  line?: number;
  /** `${NAME}` in it is plain text. Always so for the stack and the process environment. */
  literal?: boolean;
}

/** One place that values come from. */
export interface Layer {
  kind: "stack" | "process" | "dotenv" | "vault" | "default";
  /** `source` in JSON: `stack`, `system`, `dotenv:<file>`, `vault`, `profile:<name>` or `default`. */
  source: string;
  /** What a message calls it. */
  label: string;
  /** A dotenv file's path, from the repository root. */
  file?: string;
  entries: ReadonlyMap<string, Entry>;
}

export interface Sources {
  profile: string;
  /** The process environment, dotenv files and vault, in the order in which they are tried. */
  layers: readonly Layer[];
}

/** Why a value is invalid. Neither part quotes it: a pull request could mark any secret `sensitive: false`. */
export interface Fault {
  /** A sentence without its full stop, in the Python envctl's words where it has the rule. */
  detail: string;
  fix: string;
}

export interface Resolved extends Expansion {
  variable: Variable;
  source: string;
  layer: Layer;
  entry: Entry;
  /** Undefined without a pattern. */
  pattern?: Outcome;
  /** Undefined when the value is valid. */
  fault?: Fault;
}

/** A stored key that the contract does not declare. */
export interface Unknown {
  /** A stand-in such as `(line 7)` where the key looks like a piece of the value above it. */
  name: string;
  layer: Layer;
  entry: Entry;
}

/** All in the order of their names. */
export interface Resolution {
  /** Every variable that has a value, valid or not. */
  values: ReadonlyMap<string, Resolved>;
  /** The same, with those that a selection leaves out, which are not validated. */
  all: ReadonlyMap<string, Resolved>;
  missing: readonly string[];
  unknown: readonly Unknown[];
  findings: Finding[];
}
