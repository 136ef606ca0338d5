import type { Selection } from "../../contract/model.js";
import type { Resolution } from "../../contract/values.js";

export function invalidNames({ values }: Resolution): string[] {
  return [...values.values()].filter(({ fault }) => fault).map(({ variable }) => variable.name);
}

/** As the Python envctl counts: a missing variable is invalid, and an absent optional one is nothing. */
export function summaryOf(resolution: Resolution) {
  const total = resolution.values.size + resolution.missing.length;
  const invalid = resolution.missing.length + invalidNames(resolution).length;
  return { total, valid: total - invalid, invalid, unknown: resolution.unknown.length };
}

export function summaryText(resolution: Resolution): string {
  const { total, valid, invalid, unknown } = summaryOf(resolution);
  const missing = resolution.missing.length;
  return `variables: ${total} checked, ${valid} valid, ${missing} missing, ${invalid - missing} invalid, ${unknown} unknown`;
}

export function scopeText(selection: Selection | undefined): string {
  return selection ? `${selection.kind}=${selection.name}` : "full contract";
}
