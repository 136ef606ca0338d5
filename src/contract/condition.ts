import type { Condition } from "./model.js";
import { truthOf } from "./types.js";
import type { Resolved } from "./values.js";

export function conditionHolds(condition: Condition, values: ReadonlyMap<string, Resolved>, profile: string): boolean {
  if (condition.profile && !condition.profile.includes(profile)) return false;
  if (condition.variable === undefined) return true;
  const other = values.get(condition.variable);
  if (!other) return false;
  if (!condition.equals) return other.value !== "";
  // For a `bool`, `1` and `yes` are as true as `true`.
  const meaning = (value: string) => (other.variable.type === "bool" ? truthOf(value) : undefined) ?? value;
  return condition.equals.some((value) => meaning(value) === meaning(other.value));
}

/** Completes "required when ...". */
export function describeCondition({ variable, equals, profile }: Condition): string {
  const anyOf = (values: readonly string[]) => values.map((value) => `\`${value}\``).join(" or ");
  const parts = [
    variable !== undefined && `\`${variable}\` is ${equals ? anyOf(equals) : "set"}`,
    profile && `the profile is ${anyOf(profile)}`,
  ];
  return parts.filter(Boolean).join(" and ");
}
