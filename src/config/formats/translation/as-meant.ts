import type * as z from "zod/mini";
import { valueAt } from "../../../source/document.js";

/**
 * A copy in which each wrong type whose meaning is plain is put right, such as `"3000"` for a port. It is an error all
 * the same, but a required key that was simply dropped would take the rest of the file's findings with it.
 */
export function asMeant(value: unknown, shape: z.ZodMiniType): unknown {
  const copy = structuredClone(value);
  for (const issue of shape.safeParse(copy).error?.issues ?? []) {
    const key = issue.path.at(-1);
    const parent = valueAt(copy, issue.path.slice(0, -1));
    if (issue.code !== "invalid_type" || key === undefined || typeof parent !== "object" || parent === null) continue;
    const meant = converted(valueAt(parent, [key]), issue.expected);
    if (meant !== undefined)
      Reflect.defineProperty(parent, key, { value: meant, enumerable: true, configurable: true });
  }
  return copy;
}

function converted(written: unknown, expected: string): unknown {
  if (expected === "array") return written === undefined || written === null ? [] : [written];
  if (expected === "string" && (typeof written === "number" || typeof written === "boolean")) return String(written);
  return expected === "number" && typeof written === "string" && /^\d+$/.test(written) ? Number(written) : undefined;
}
