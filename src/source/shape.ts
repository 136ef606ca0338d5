import type * as z from "zod/mini";
import { isList, isMapping, quoteKey, valueAt, type Document } from "./document.js";
import { LIMITS } from "./limits.js";
import type { Problem } from "./problem.js";
import { nearest } from "./suggest.js";

type Issue = z.core.$ZodIssue;
type Path = readonly PropertyKey[];

/** Stands in for zod's own messages, so that one which a schema supplies can be told apart. */
const UNWORDED = "\0";

const KINDS: Partial<Record<string, string>> = {
  string: "text",
  number: "a number",
  int: "a whole number",
  boolean: "`true` or `false`",
  object: "a mapping",
  record: "a mapping",
  array: "a list",
  tuple: "a list",
  null: "empty",
};

/**
 * Checks the value at `path` against a schema. No problem quotes a value. A message that the schema supplies
 * completes the sentence that starts with the key's name, as in "must be a port".
 */
export function parseShape<T>(
  document: Document,
  schema: z.ZodMiniType<T>,
  path: Path = [],
): { value?: T; problems: Problem[] } {
  const input = valueAt(document.value, path);
  const quick = schema.safeParse(input);
  if (quick.success) return { value: quick.data, problems: [] };

  const knownKeys = new Map<unknown, string[]>();
  const { error = quick.error } = schema.safeParse(input, {
    error(issue) {
      if (issue.code === "unrecognized_keys") knownKeys.set(issue.input, keysOf(issue.inst));
      return UNWORDED;
    },
  });
  const issues = error.issues.slice(0, LIMITS.problems);
  return { problems: issues.flatMap((issue) => explain(issue, path, { document, knownKeys })) };
}

function keysOf(schema: unknown): string[] {
  const shape = isMapping(schema) && isMapping(schema.def) ? schema.def.shape : undefined;
  return isMapping(shape) ? Object.keys(shape) : [];
}

interface Context {
  document: Document;
  /** The keys that each mapping with an unknown one may have. */
  knownKeys: ReadonlyMap<unknown, string[]>;
}

function explain(issue: Issue, parent: Path, context: Context): Problem[] {
  const { document, knownKeys } = context;
  const path = [...parent, ...issue.path];
  const value = valueAt(document.value, path);
  const name = nameOf(path);
  const problem = (message: string, fix: string, at = path): Problem => ({
    level: "error",
    message,
    fix,
    ...document.at(at),
  });

  if (issue.code === "unrecognized_keys") {
    const known = knownKeys.get(value) ?? [];
    return issue.keys.slice(0, LIMITS.problems).map((key) => {
      const meant = nearest(key, known);
      const message = `The key ${quoteKey(key)} is not known${path.length > 0 ? ` in ${name}` : ""}.`;
      if (meant !== undefined)
        return problem(`${message} Did you mean \`${meant}\`?`, `Rename it to \`${meant}\`.`, [...path, key]);
      return problem(message, known.length > 0 ? `Remove it, or use ${oneOf(known.map(code))}.` : "Remove it.", [
        ...path,
        key,
      ]);
    });
  }
  if (value === undefined && path.length > 0 && issue.code !== "custom") {
    return [problem(`${name} is missing.`, `Add \`${String(path.at(-1))}\`.`)];
  }
  if (issue.code === "invalid_union" && issue.message === UNWORDED) {
    const fitting = issue.errors.filter((branch) => !branch.some(isWrongKind));
    const [closest] = fitting.toSorted((a, b) => a.length - b.length);
    if (closest) return closest.flatMap((inner) => explain(inner, path, context));
  }

  const worded = issue.code === "invalid_key" ? (issue.issues[0] ?? issue) : issue;
  if (worded.message !== UNWORDED) {
    const isSentence = /^[A-Z`].*[.?]$/.test(worded.message);
    return [
      problem(isSentence ? worded.message : `${name} ${worded.message}.`, `Correct ${nameOf(path, "the file")}.`),
    ];
  }
  if (issue.code === "invalid_key") return [problem(`${name} is not a valid name.`, "Rename it.")];

  const wanted = expectation(issue);
  const options = allowedValues(issue).map(String);
  const meant = typeof value === "string" ? nearest(value, options) : undefined;
  if (meant !== undefined)
    return [problem(`${name} must be ${wanted}. Did you mean \`${meant}\`?`, `Write \`${meant}\`.`)];
  const found = issue.code === "invalid_type" ? `, but is ${kindOf(value)}` : "";
  const needsQuotes = wanted === "text" && ["number", "boolean"].includes(typeof value);
  return [
    problem(`${name} must be ${wanted}${found}.`, needsQuotes ? "Put the value in quotes." : `Make it ${wanted}.`),
  ];
}

/** The branch of a union is for another kind of value altogether. */
function isWrongKind(issue: Issue): boolean {
  if (issue.path.length > 0) return false;
  if (issue.code === "invalid_union") return issue.errors.every((branch) => branch.some(isWrongKind));
  return issue.code === "invalid_type" || issue.code === "invalid_value";
}

function allowedValues(issue: Issue): unknown[] {
  if (issue.code === "invalid_union") return issue.errors.flat().flatMap(allowedValues);
  return issue.code === "invalid_value" ? issue.values : [];
}

function expectation(issue: Issue): string {
  return oneOf([...new Set(alternatives(issue))]) || "of another form";
}

function alternatives(issue: Issue): string[] {
  switch (issue.code) {
    case "invalid_type":
      return [KINDS[issue.expected] ?? issue.expected];
    case "invalid_value":
      return issue.values.map((value) => code(String(value)));
    case "invalid_union":
      return issue.errors.flat().flatMap(alternatives);
    case "too_small":
      return [bound(issue.origin, issue.inclusive === false ? "more than" : "at least", issue.minimum)];
    case "too_big":
      return [bound(issue.origin, issue.inclusive === false ? "less than" : "at most", issue.maximum)];
    case "invalid_format":
      return [issue.pattern === undefined ? `a valid ${issue.format}` : `text that matches ${code(issue.pattern)}`];
    default:
      return [];
  }
}

function bound(origin: string, relation: string, limit: number | bigint): string {
  const plural = limit === 1 ? "" : "s";
  if (origin === "string") return `text of ${relation} ${limit} character${plural}`;
  return origin === "array" ? `a list of ${relation} ${limit} item${plural}` : `${relation} ${limit}`;
}

function kindOf(value: unknown): string {
  if (value === null || value === undefined) return "empty";
  if (isList(value)) return "a list";
  return typeof value === "boolean" ? "a boolean" : (KINDS[typeof value] ?? "something else");
}

function nameOf(path: Path, root = "The file"): string {
  if (path.length === 0) return root;
  const parts = path.map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key).slice(0, 100)}`));
  return code(parts.join("").replace(/^\./, ""));
}

function code(text: string): string {
  return `\`${text}\``;
}

function oneOf(items: readonly string[]): string {
  return items.length > 1 ? `${items.slice(0, -1).join(", ")} or ${items.at(-1) ?? ""}` : (items[0] ?? "");
}
