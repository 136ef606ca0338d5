import { secretValues } from "../../contract/resolve.js";
import type { Resolution } from "../../contract/values.js";
import { MASK, redactor } from "../../report/redact.js";

/** A value as output may show it. */
export type Show = (item: { value: string; sensitive: boolean }) => string;

/** A value that is not sensitive can still hold one that is, as a URL holds a password. */
export function shower(resolution: Resolution): Show {
  let redact: ((text: string) => string) | undefined;
  return ({ value, sensitive }) => {
    if (sensitive) return value === "" ? "" : MASK;
    redact ??= redactor(secretValues(resolution).values());
    return redact(value);
  };
}

/** In quotes where a value would otherwise be invisible, or spill over its line. */
export function inLine(value: string): string {
  return /^$|^\s|\s$|[\n\r]/.test(value) ? JSON.stringify(value) : value;
}
