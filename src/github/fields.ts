import * as z from "zod/mini";

/** Emulators and hand-written events leave out much of what GitHub sends, so one odd field never spoils the rest. */
export function ifGiven<T extends z.ZodMiniType>(schema: T) {
  return z.catch(z.optional(schema), undefined);
}

export const textField = ifGiven(z.string().check(z.minLength(1)));
export const numberField = ifGiven(z.coerce.number().check(z.positive(), z.multipleOf(1)));
/** It may stand in git's arguments and in links. */
export const commitField = ifGiven(z.string().check(z.regex(/^[\da-f]{7,64}$/)));
/** Null for a fork that was deleted. */
export const repositoryField = ifGiven(z.nullable(z.object({ full_name: textField, fork: ifGiven(z.boolean()) })));
