export const SEVERITIES = ["error", "warning", "notice"] as const;
export type Severity = (typeof SEVERITIES)[number];

/** Every rule, with its default severity. */
export const RULES = {
  "contract-error": "error",
  "config-error": "error",
  "contract-warning": "warning",
  "config-warning": "warning",
  "missing-variable": "error",
  "invalid-value": "error",
  "unknown-variable": "error",
  "ambiguous-dotenv": "warning",
  "contract-change": "notice",
  "breaking-change": "warning",
  "environment-gap": "error",
  "undeclared-variable": "warning",
  "unused-variable": "warning",
  "template-drift": "warning",
  "committed-secret": "error",
  "public-secret": "error",
  "schema-change": "notice",
  "destructive-migration": "warning",
  "edited-migration": "warning",
  "stack-failed": "error",
} as const satisfies Record<string, Severity>;
export type Rule = keyof typeof RULES;

/** A file, relative to the repository root with forward slashes, and a line counted from 1. */
export interface Place {
  file: string;
  line?: number;
}

export interface Finding extends Partial<Place> {
  rule: Rule;
  severity: Severity;
  /** Plain text in which `backticks` mark code. It stands alone, so it names its variable. */
  message: string;
  variable?: string;
  fix?: string;
  /** The base has this finding too, so it is folded away and fails nothing. */
  existing?: true;
  /** Tells apart findings of one rule about one variable, such as an environment's name. Never printed. */
  scope?: string;
}

export function finding(rule: Rule, details: Omit<Finding, "rule" | "severity"> & { severity?: Severity }): Finding {
  return { rule, ...details, severity: details.severity ?? RULES[rule] };
}

export function isRule(name: string): name is Rule {
  return Object.hasOwn(RULES, name);
}

/** Stays the same when a finding merely moves to another line. */
export function identity({ rule, variable, scope, file, message }: Finding): string {
  return JSON.stringify(variable === undefined ? [rule, file, scope ?? message] : [rule, variable, scope]);
}

const NEVER_EXISTING: ReadonlySet<Rule> = new Set(["contract-error", "config-error", "stack-failed"]);

export function markExisting(head: readonly Finding[], base: readonly Finding[]): Finding[] {
  const rank = (item: Finding) => SEVERITIES.indexOf(item.severity);
  const worst = new Map<string, number>();
  for (const item of base) worst.set(identity(item), Math.min(rank(item), worst.get(identity(item)) ?? Infinity));
  // A finding that the change made more severe is the change's own.
  const isOld = (item: Finding) =>
    !NEVER_EXISTING.has(item.rule) && (worst.get(identity(item)) ?? Infinity) <= rank(item);
  return head.map((item) => (isOld(item) ? { ...item, existing: true } : item));
}

export const FAIL_ON = ["error", "warning", "never"] as const;
export type FailOn = (typeof FAIL_ON)[number];

export function fails(findings: readonly Finding[], failOn: FailOn): boolean {
  if (failOn === "never") return false;
  return findings.some((item) => !item.existing && SEVERITIES.indexOf(item.severity) <= SEVERITIES.indexOf(failOn));
}
