import type { Place, Rule, Severity } from "../report/finding.js";

export const VARIABLE_NAME = /^[A-Za-z_][A-Za-z0-9_]*$/;

export const TYPES = [
  "string",
  "int",
  "bool",
  "url",
  "number",
  "port",
  "email",
  "host",
  "uuid",
  "duration",
  "semver",
] as const;
export type VariableType = (typeof TYPES)[number];

export interface Variable {
  name: string;
  at: Place;
  type: VariableType;
  format?: "json" | "url" | "csv";
  description: string;
  sensitive: boolean;
  /** The contract says `sensitive: true` itself, rather than leaving it to the default. */
  markedSensitive: boolean;
  /** As declared. A variable with a default needs no value even so; see `needsValue`. */
  required: boolean;
  /** Replaces `required`, which is then false. */
  requiredWhen?: Condition;
  default?: string;
  choices?: readonly string[];
  pattern?: string;
  min?: number;
  max?: number;
  minLength?: number;
  schemes?: readonly string[];
  /** The advice to give; empty when there is none. */
  deprecated?: string;
  renamedFrom: readonly string[];
  groups: readonly string[];
  example?: string;
  provider?: string;
}

/** Every part that is given must hold. A `variable` without `equals` must merely be set. */
export interface Condition {
  variable?: string;
  equals?: readonly string[];
  profile?: readonly string[];
}

export interface Environment {
  name: string;
  at: Place;
  /** Globs, relative to the project. */
  from: readonly string[];
  provides: readonly string[];
  set?: string;
}

export interface DriftSettings {
  /** Globs of variable names. */
  ignore: readonly string[];
  /** Globs of paths, relative to the project. */
  exclude: readonly string[];
  rules: Partial<Record<Rule, Severity | "off">>;
}

export interface Contract {
  /** The root file. */
  file: string;
  /** An env template stands in where there is no contract: names only, values unchecked. */
  origin: "contract" | "template";
  /** Each file with the files that it imports. */
  imports: ReadonlyMap<string, readonly string[]>;
  meta?: { projectKey: string; projectName?: string };
  variables: ReadonlyMap<string, Variable>;
  /** Each set with all its members, nested sets and groups resolved. */
  sets: ReadonlyMap<string, ReadonlySet<string>>;
  environments: readonly Environment[];
  drift: DriftSettings;
}

export interface Selection {
  kind: "group" | "set" | "var";
  name: string;
}

/** A field such as `sensitive`, in any of the spellings that the Python envctl takes. */
export function toFlag(value: unknown): boolean | undefined {
  if (typeof value !== "string") return undefined;
  if (/^(true|yes|on|y|t|1(\.0*)?)$/i.test(value)) return true;
  return /^(false|no|off|n|f|0(\.0*)?)$/i.test(value) ? false : undefined;
}

export function needsValue(variable: Variable): boolean {
  return variable.required && variable.default === undefined;
}
