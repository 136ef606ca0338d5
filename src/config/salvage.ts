import type * as z from "zod/mini";
import { isMapping, valueAt } from "../source/document.js";

const MAX_ROUNDS = 5;

/**
 * What is left of a value once every key that the schema refuses is taken out. One run can then report the faults in
 * the rest of a file too. Undefined when nothing usable is left.
 */
export function salvage<T>(value: unknown, schema: z.ZodMiniType<T>): T | undefined {
  const copy = structuredClone(value);
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const { data, error } = schema.safeParse(copy);
    if (!error) return data;
    const paths = error.issues.flatMap((issue) =>
      issue.code === "unrecognized_keys" ? issue.keys.map((key) => [...issue.path, key]) : [issue.path],
    );
    // Every place is found before any is removed, or a second fault in one key would take its parent along.
    const places = paths.map((path) => nearestKey(copy, path));
    for (const place of places) if (place) Reflect.deleteProperty(place.parent, place.key);
  }
  return undefined;
}

/** A list goes whole, so that its other items keep their lines. */
function nearestKey(root: unknown, path: readonly PropertyKey[]): { parent: object; key: PropertyKey } | undefined {
  const key = path.at(-1);
  if (key === undefined) return undefined;
  const above = path.slice(0, -1);
  const parent = valueAt(root, above);
  return isMapping(parent) && Object.hasOwn(parent, key) ? { parent, key } : nearestKey(root, above);
}
