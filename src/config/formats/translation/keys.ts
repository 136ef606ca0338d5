import * as z from "zod/mini";
import { isMapping } from "../../../source/document.js";
import { nearest } from "../../../source/suggest.js";

type Path = readonly PropertyKey[];

const LAPTOP_ONLY = new WeakSet<z.core.$ZodType>();

/** A key whose type is checked, but which means nothing in CI. */
export function laptopOnly<T extends z.ZodMiniType>(shape: T) {
  const optional = z.nullish(shape);
  LAPTOP_ONLY.add(optional);
  return optional;
}

export const nonEmpty = z.string().check(z.minLength(1));
export const strings = z.array(z.string());
export const stringMap = z.record(z.string(), z.string());
export const portNumber = z.int().check(z.gte(1), z.lte(65535));

interface UnusedKey {
  path: Path;
  /** The shape has it, as laptop-only. */
  known: boolean;
  /** The key that was probably meant. */
  guess?: string;
}

export function unusedKeys(value: unknown, shape: z.core.$ZodType, path: Path = []): UnusedKey[] {
  if (LAPTOP_ONLY.has(shape)) return [{ path, known: true }];
  if (shape instanceof z.ZodMiniOptional || shape instanceof z.ZodMiniNullable || shape instanceof z.ZodMiniDefault) {
    return unusedKeys(value, shape.def.innerType, path);
  }
  if (shape instanceof z.ZodMiniUnion) {
    const option = shape.def.options.find((candidate) => z.safeParse(candidate, value).success);
    return option ? unusedKeys(value, option, path) : [];
  }
  if (shape instanceof z.ZodMiniArray && Array.isArray(value)) {
    return value.flatMap((item, index) => unusedKeys(item, shape.def.element, [...path, index]));
  }
  if (!isMapping(value)) return [];
  if (shape instanceof z.ZodMiniRecord) {
    return Object.entries(value).flatMap(([key, item]) => unusedKeys(item, shape.def.valueType, [...path, key]));
  }
  if (!(shape instanceof z.ZodMiniObject)) return [];

  const fields = new Map<string, z.core.$ZodType>(Object.entries(shape.def.shape));
  const absent = [...fields.keys()].filter((key) => !Object.hasOwn(value, key));
  return Object.entries(value).flatMap(([key, item]) => {
    const field = fields.get(key) ?? shape.def.catchall;
    if (field) return unusedKeys(item, field, [...path, key]);
    return [{ path: [...path, key], known: false, guess: nearest(key, absent) }];
  });
}
