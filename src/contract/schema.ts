import * as z from "zod/mini";
import { RULES, SEVERITIES } from "../report/finding.js";
import type { Document } from "../source/document.js";
import { parseShape } from "../source/shape.js";
import { toFlag, TYPES, VARIABLE_NAME } from "./model.js";

/*
 * The loader gives every scalar as the text that was typed. Numbers and booleans are allowed
 * here for the sake of editors, which check the YAML as they read it against the JSON Schema.
 */
const scalar = z.union([z.string(), z.number(), z.boolean()], "must be a single value, not a list or a mapping");
const word = z.string().check(z.regex(/\S/, "must not be blank"));
const words = z.array(word);
const oneOrMore = z.union([word, words], "must be a name or a list of names");
const FLAG = "must be `true` or `false`";
const flagText = z.string().check(z.refine((text) => toFlag(text) !== undefined, FLAG));
const flag = z.union([flagText, z.boolean(), z.literal([0, 1])], FLAG);

/** A key that may be absent or empty. */
function field<T extends z.ZodMiniType>(schema: T, description: string) {
  return given(z.nullable(schema), description);
}

/** A key that may be absent, but not empty. */
function given<T extends z.ZodMiniType>(schema: T, description: string) {
  const optional = z.optional(schema);
  z.globalRegistry.add(optional, { description });
  return optional;
}

const conditionSchema = z.strictObject({
  variable: field(word, "Another variable. Without `equals`, it must be set and not empty."),
  equals: field(z.union([scalar, z.array(scalar)]), "The value of that variable, or a list of values."),
  profile: field(oneOrMore, "The active profile, or a list of profiles."),
});

/** `{ USE_TLS: true }`. A capital tells a variable's name from a misspelt key of a condition. */
const valueConditionSchema = z
  .record(z.string().check(z.regex(/^[A-Z_][A-Z\d_]*$/)), z.union([scalar, z.array(scalar)]))
  .check(z.refine((pairs) => Object.keys(pairs).length === 1, "must name one variable"));

export const variableSchema = z.strictObject({
  type: given(z.enum(TYPES), "What a value must look like. The default is `string`."),
  description: field(z.string(), "What the variable is for."),
  sensitive: given(flag, "Whether the value is hidden in all output. The default is true."),
  required: field(z.unknown(), "Whether a value is needed when there is no default. The default is true."),
  requiredWhen: field(
    z.union([word, conditionSchema, valueConditionSchema]),
    "Makes the variable required only when another is set (`NAME`) or has a value (`NAME=value`), or in a profile.",
  ),
  default: field(scalar, "The value when no source has one, as typed. It may refer to `${OTHER}`."),
  choices: field(z.array(scalar), "The only values allowed. Case matters."),
  pattern: field(scalar, "A Python or JavaScript regular expression that must match the whole value."),
  format: field(z.enum(["json", "url", "csv"]), "What a `string` must parse as."),
  min: field(scalar, "The least value of an `int`, `number`, `port` or `duration`."),
  max: field(scalar, "The greatest value of an `int`, `number`, `port` or `duration`."),
  minLength: field(scalar, "The fewest characters. 0 allows an empty value without a warning."),
  schemes: field(oneOrMore, "The schemes that a URL may have, such as `https`."),
  deprecated: field(
    z.union(scalar.def.options, "must be `true`, or the advice as text"),
    "True, or the advice to give to whoever still sets it.",
  ),
  renamedFrom: field(oneOrMore, "Its earlier names."),
  groups: field(words, "The groups that it is in, for `--group` and for sets."),
  group: field(scalar, "Deprecated: use `groups`."),
  example: field(z.unknown(), "An example value. It is never used as one."),
  provider: field(z.unknown(), "Where a value can be had."),
  name: field(z.string(), "The variable's name again; it must equal the key."),
});

export type Declaration = z.infer<typeof variableSchema>;

const setSchema = z.strictObject({
  description: field(z.unknown(), "What the set is for."),
  name: field(z.string(), "The set's name again."),
  variables: field(words, "Variables in the set."),
  groups: field(words, "Groups whose variables are in the set."),
  sets: field(words, "Sets whose variables are in the set."),
});

const environmentSchema = z.strictObject({
  from: field(oneOrMore, "Files, or globs, that set this environment's variables. Only names are read."),
  provides: field(oneOrMore, "Variables that are set somewhere else, by hand."),
  set: field(word, "The set of variables that this environment needs. The default is all of them."),
});

const level = z.optional(z.enum([...SEVERITIES, "off"]));

/** The top-level keys that are not a mapping of names. */
const settingsSchema = z.looseObject({
  version: given(
    z.union(
      [z.literal(1), z.string().check(z.regex(/^\s*(\+?(0[xb])?0*1(\.0*)?|true|yes|on)\s*$/i, "must be 1"))],
      "must be 1",
    ),
    "The contract's format: 1.",
  ),
  meta: field(
    z.strictObject({ project_key: word, project_name: z.nullish(z.string()) }),
    "Names the project in the Python envctl's vault.",
  ),
  imports: field(words, "Other contract files, relative to this one."),
  drift: field(
    z.strictObject({
      ignore: field(oneOrMore, "Variables, or globs of them, that drift leaves alone."),
      exclude: field(oneOrMore, "Paths, or globs of them, that are not scanned."),
      rules: field(
        z.strictObject(Object.fromEntries(Object.keys(RULES).map((rule) => [rule, level]))),
        "Another severity for a rule, or `off`.",
      ),
    }),
    "Settings for drift.",
  ),
});

export type Settings = z.infer<typeof settingsSchema>;

export type SetBody = z.infer<typeof setSchema>;
export type EnvironmentBody = z.infer<typeof environmentSchema>;

export const contractSchema = z.extend(settingsSchema, {
  variables: field(
    z.record(z.string().check(z.regex(VARIABLE_NAME)), z.nullable(variableSchema)),
    "The app's environment variables, by name.",
  ),
  sets: field(z.record(z.string(), setSchema), "Named selections of variables, for `--set` and for environments."),
  environments: field(z.record(z.string(), z.nullable(environmentSchema)), "Where each deployment gets its variables."),
});

function checked<T>(schema: z.ZodMiniType<T>) {
  return (document: Document, path: readonly string[]) => parseShape(document, schema, path);
}

export const checkedShapes = {
  settings: checked(settingsSchema),
  variable: checked(variableSchema),
  set: checked(setSchema),
  environment: checked(environmentSchema),
};
