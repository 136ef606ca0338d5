import { isMapping } from "../source/document.js";
import { nearest } from "../source/suggest.js";
import { listOf, type ContractFile } from "./files.js";
import { remedy } from "./hints.js";
import { toFlag, VARIABLE_NAME, type Condition, type Variable } from "./model.js";
import type { Problems } from "./problems.js";
import type { Declaration } from "./schema.js";
import { kindOf } from "./types.js";

/** Reports a problem with one field of the variable that is being read. `why` follows the variable's name. */
type Report = (field: keyof Declaration, why: string, fix: string) => void;

/** Undefined when the declaration is too broken to make sense of. */
export function readVariable(
  { document, shapes }: ContractFile,
  name: string,
  body: unknown,
  problems: Problems,
): Variable | undefined {
  const path = ["variables", name];
  const at = document.at(path);
  if (!VARIABLE_NAME.test(name)) {
    problems.error("validation_failed", path, {
      ...at,
      message: `\`${name}\` is not a valid variable name.`,
      fix: "Use letters, digits and `_`, and do not start with a digit.",
    });
  }
  if (body !== null && !isMapping(body)) {
    problems.error("invalid_variable_shape", path, {
      ...at,
      message: `\`${name}\` must be a mapping of fields.`,
      fix: `Write \`${name}: { type: string }\`, or \`${name}: { default: ... }\` to give it a value.`,
    });
    return undefined;
  }
  const shaped = body === null ? { value: {}, problems: [] } : shapes.variable(document, path);
  problems.add("validation_failed", path, shaped.problems);
  if (!shaped.value) return undefined;

  const details = (field: string, why: string, fix: string) => ({
    ...document.at([...path, field]),
    message: `\`${name}\` ${why}.`,
    fix,
  });
  const error: Report = (field, why, fix) =>
    problems.error("validation_failed", [...path, field], details(field, why, fix));
  const warn: Report = (field, why, fix) =>
    problems.warn({ ...details(field, why, fix), variable: name, scope: field });

  const variable = toVariable({ name, at }, shaped.value, error);
  checkFields(variable, shaped.value, error);
  warnAboutFields(variable, shaped.value, warn);
  return variable;
}

function toVariable({ name, at }: Pick<Variable, "name" | "at">, declared: Declaration, error: Report): Variable {
  const type = declared.type ?? "string";
  const format = declared.format ?? undefined;
  const choices = listOf(declared.choices).sort();
  const schemes = listOf(declared.schemes).flatMap(
    (text) => text.toLowerCase().match(/[^\s,|:/]+(:[^\s,|:/]+)?/g) ?? [],
  );
  const requiredWhen = toCondition(declared.requiredWhen);
  const deprecated = toFlag(declared.deprecated) ?? textOf(declared.deprecated) ?? false;
  const fallback = textOf(declared.default);
  // The Python envctl turns `default: true` into `True`, so its users spell the choice that way.
  const pythonSpelling = fallback !== undefined && /^(true|false)$/i.test(fallback) && !choices.includes(fallback);
  const sensitive = toFlag(declared.sensitive);

  const bound = (field: "min" | "max") => {
    const text = textOf(declared[field]);
    if (text === undefined) return undefined;
    const { magnitude, example } = kindOf({ type, format });
    const amount = magnitude?.(text) ?? NaN;
    if (text !== "" && Number.isFinite(amount)) return amount;
    if (magnitude) error(field, `has a \`${field}\` that is no ${type}`, `Write a value such as \`${example}\`.`);
    else
      error(
        field,
        `is a ${type}, which has no \`${field}\``,
        "Make it an `int`, `number`, `port` or `duration`, or bound its length with `minLength`.",
      );
    return undefined;
  };

  return {
    name,
    at,
    type,
    format,
    description: declared.description?.trim() ?? "",
    sensitive: sensitive ?? true,
    markedSensitive: sensitive === true,
    required: !requiredWhen && (toFlag(declared.required) ?? deprecated === false),
    requiredWhen,
    default: (pythonSpelling && choices.find((choice) => choice.toLowerCase() === fallback.toLowerCase())) || fallback,
    choices: choices.length > 0 ? choices : undefined,
    pattern: textOf(declared.pattern) || undefined,
    min: bound("min"),
    max: bound("max"),
    minLength: textOf(declared.minLength) === undefined ? undefined : Number(declared.minLength),
    schemes: schemes.length > 0 ? schemes : undefined,
    deprecated: deprecated === false ? undefined : deprecated === true ? "" : deprecated,
    renamedFrom: listOf(declared.renamedFrom),
    groups: listOf(declared.groups ?? (textOf(declared.group) || undefined)).sort(),
    example: textOf(declared.example),
    provider: textOf(declared.provider),
  };
}

function textOf(value: unknown): string | undefined {
  if (value === null || value === undefined) return undefined;
  return typeof value === "string" ? value.trim() : JSON.stringify(value);
}

function toCondition(declared: Declaration["requiredWhen"]): Condition | undefined {
  if (declared === null || declared === undefined) return undefined;
  if (typeof declared === "string") {
    const [, variable = declared, , value] = /^\s*(\w+) *==? *(["']?)(.+)\2$/.exec(declared) ?? [];
    return { variable: variable.trim(), equals: value === undefined ? undefined : listOf(value) };
  }
  const [variable = "", values] = Object.entries(declared)[0] ?? [];
  if (/^[A-Z_]/.test(variable)) return { variable, equals: listOf(values) };
  const equals = listOf(declared.equals);
  const profile = listOf(declared.profile).map((name) => name.toLowerCase());
  return {
    variable: textOf(declared.variable),
    equals: equals.length > 0 ? equals : undefined,
    profile: profile.length > 0 ? profile : undefined,
  };
}

/** The rules that span fields. */
function checkFields(variable: Variable, declared: Declaration, error: Report): void {
  const { name, type, format, choices, min, max, requiredWhen } = variable;
  if ((textOf(declared.name) ?? name) !== name) error("name", "has another `name` inside", "Remove `name`.");
  if (format && type !== "string") {
    error("format", `has a \`format\`, but is of type \`${type}\``, "Remove `format`, or make it a `string`.");
  }
  if (declared.groups && textOf(declared.group)) {
    error("group", "has both `group` and `groups`", "Move the name from `group` into `groups`.");
  }
  if (choices?.includes("")) error("choices", "has a blank choice", "Remove it, and say `required: false` instead.");
  if (choices && variable.default !== undefined && !choices.includes(variable.default)) {
    const fix = remedy(nearest(variable.default, choices), "Add it to `choices`, or pick another default.");
    error("default", "has a default that is not among its choices", fix);
  }
  if (min !== undefined && max !== undefined && min > max) error("min", "has a `min` above its `max`", "Swap them.");
  if (!/^\d{1,9}$/.test(textOf(declared.minLength) ?? "0")) {
    error("minLength", "has a `minLength` that is no whole number", "Write a number of characters, such as `32`.");
  }
  if (variable.schemes && (format ?? type) !== "url") {
    error("schemes", "has `schemes`, but is no URL", "Add `type: url`, or remove `schemes`.");
  }
  if (requiredWhen && toFlag(declared.required)) {
    error("requiredWhen", "has both `required: true` and `requiredWhen`", "Remove one of them.");
  }
  if (requiredWhen && requiredWhen.variable === undefined && (requiredWhen.equals ?? !requiredWhen.profile)) {
    error("requiredWhen", "has a `requiredWhen` that names no variable", "Add `variable`, or give only a `profile`.");
  }
  for (const old of variable.renamedFrom.filter((earlier) => !VARIABLE_NAME.test(earlier))) {
    error("renamedFrom", `is renamed from \`${old}\`, which is no variable name`, "Write its earlier name.");
  }
}

function warnAboutFields(variable: Variable, declared: Declaration, warn: Report): void {
  if (declared.group !== undefined) {
    warn("group", "uses `group`, which is deprecated", `Write \`groups: [${variable.groups.join(", ")}]\`.`);
  }
  // The Python envctl takes any value here, so this one cannot be an error.
  if (declared.required !== undefined && toFlag(declared.required) === undefined) {
    warn("required", "has a `required` that is neither true nor false", "Write `required: false`, or remove it.");
  }
  if (variable.markedSensitive && variable.default && !variable.default.includes("${")) {
    warn(
      "default",
      "is marked sensitive, but has a default that anyone who reads the contract can see",
      "Remove the default, or say `sensitive: false`.",
    );
  }
}
