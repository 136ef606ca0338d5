import { relative, resolve, sep } from "node:path";
import { getInput } from "@actions/core";
import * as z from "zod/mini";
import { parseDuration } from "../contract/duration.js";
import { LIFETIMES } from "../plan/model.js";
import { parseUrlTemplate } from "../plan/preview-url.js";
import { Failure } from "../report/failure.js";
import { FAIL_ON, finding } from "../report/finding.js";
import { nearest } from "../source/suggest.js";
import { ADMIN_ADDRESS } from "../stack/router/address.js";

const LONGEST_TTL_MS = 365 * 24 * 60 * 60_000;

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

/** `parse` gives a string for what is wrong. */
function parsed<T extends object | number>(parse: (text: string) => T | string) {
  const convert = z.transform((input: string, payload) => {
    const result = parse(input);
    if (typeof result !== "string") return result;
    payload.issues.push({ code: "custom", message: result, input });
    return z.NEVER;
  });
  return z.pipe(z.string(), convert);
}

function parseTtl(duration: string): number | string {
  const ms = parseDuration(duration) ?? 0;
  return ms >= 1000 && ms <= LONGEST_TTL_MS ? ms : "must be a duration from `1s` to `365d`, such as `30m` or `7d`.";
}

function parseAuth(text: string): { username: string; password: string } | string {
  const [, username = "preview", password = ""] = /^(?:([^:]+):)?(.*)$/.exec(text) ?? [];
  // bcrypt reads no further.
  const fits = password !== "" && Buffer.byteLength(password) <= 72;
  return fits ? { username, password } : "must be `user:password` or a password, of at most 72 bytes on one line.";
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
  command: choice(["auto", "check", "down", "prune", "comment"]),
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
  preview: choice(LIFETIMES),
  "preview-url": z.optional(parsed(parseUrlTemplate)),
  "preview-auth": z.optional(parsed(parseAuth)),
  "caddy-admin": z.optional(matching(ADMIN_ADDRESS, "must be an address such as `http://localhost:2019`.")),
  ttl: z.optional(parsed(parseTtl)),
  label: text,
  "max-previews": z.pipe(
    z._default(matching(/^[1-9]\d{0,3}$/, "must be a number from 1 to 9999."), "50"),
    z.transform(Number),
  ),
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
