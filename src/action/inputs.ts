import { relative, resolve, sep } from "node:path";
import { getInput } from "@actions/core";
import * as z from "zod/mini";
import { Failure } from "../report/failure.js";
import { FAIL_ON, finding } from "../report/finding.js";
import { nearest } from "../source/suggest.js";

const text = z.optional(z.string());

function choice<const T extends readonly [string, ...string[]]>(values: T) {
  const error = ({ input }: { input?: unknown }) => {
    const near = nearest(String(input), values);
    const allowed = values.map((value) => `\`${value}\``).join(", ");
    return `is \`${String(input)}\`, but must be one of ${allowed}.${near ? ` Did you mean \`${near}\`?` : ""}`;
  };
  const lowerCase = z.transform((value: string | undefined) => value?.toLowerCase() ?? values[0]);
  return z.pipe(z.pipe(text, lowerCase), z.enum(values, { error }));
}

function matching(pattern: RegExp, error: string) {
  return z.string().check(z.regex(pattern, { error }));
}

const flag = z.pipe(
  choice(["false", "true"]),
  z.transform((value) => value === "true"),
);
const lines = z.pipe(
  text,
  z.transform((value = "") => value.split("\n").flatMap((line) => line.trim() || [])),
);

/** An empty input is an absent one, and a choice's default is its first value. */
const inputsSchema = z.object({
  "github-token": z._default(z.string(), ""),
  command: choice(["auto", "check", "down", "comment"]),
  "working-directory": z._default(z.string(), "."),
  contract: text,
  config: text,
  profile: text,
  group: text,
  set: text,
  dotenv: lines,
  key: z.optional(matching(/^.{1,200}$/, "must be one line of at most 200 characters.")),
  base: z.optional(matching(/^[^-+\s:][^\s:]*$/, "must be a branch, a tag, a commit or `none`.")),
  "pr-number": z.optional(z.pipe(matching(/^[1-9]\d{0,9}$/, "must be a pull request's number."), z.transform(Number))),
  stack: choice(["auto", "true", "false"]),
  run: text,
  "export-env": flag,
  "postgres-url": z.optional(matching(/^postgres(ql)?:\/\/\S*$/, "must be a URL that starts with `postgres://`.")),
  comment: choice(["auto", "always", "never"]),
  "fail-on": choice(FAIL_ON),
  "sarif-file": text,
  "report-file": text,
  "dry-run": flag,
});

/** `key` has its default. */
export type Inputs = z.infer<typeof inputsSchema> & { key: string };

/** Throws a `Failure` with a finding for each input that is wrong. */
export function readInputs(): Inputs {
  const given = Object.fromEntries(Object.keys(inputsSchema.shape).map((name) => [name, getInput(name) || undefined]));
  const { data, error } = inputsSchema.safeParse(given);
  const problems = error?.issues.map(({ path, message }) => `The \`${String(path[0])}\` input ${message}`) ?? [];
  if (given.group && given.set) problems.push("The `group` and `set` inputs cannot be used together.");
  if (data?.command === "comment" && !given["report-file"]) {
    problems.push("The `report-file` input must name the report that `command: comment` is to post.");
  }
  if (!data || problems.length > 0) {
    const fix = "Correct the step's `with` in the workflow.";
    const findings = problems.map((message) => finding("config-error", { message, fix }));
    throw new Failure("The action's inputs cannot be used.", { findings });
  }
  const folder = relative(inWorkspace(), inWorkspace(data["working-directory"]));
  return { ...data, key: data.key ?? folder.split(sep).join("/") };
}

export function inWorkspace(path = "."): string {
  return resolve(process.env.GITHUB_WORKSPACE ?? "", path);
}
