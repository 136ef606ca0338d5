import * as z from "zod/mini";
import { Failure } from "../../report/failure.js";
import { finding, type Finding } from "../../report/finding.js";
import { parseJson } from "../../source/json.js";
import { parseShape } from "../../source/shape.js";

const word = z.string().check(z.regex(/\S/, "must not be blank"));
const fileName = z.optional(word.check(z.regex(/^[^/]*$/, "must be a file's name, not a path")));

const userConfigSchema = z.strictObject({
  vault_dir: z.optional(word),
  env_filename: fileName,
  contract_filename: fileName,
  schema_filename: fileName,
  runtime_mode: z.optional(z.string().check(z.regex(/^\s*(local|ci)\s*$/i, "must be `local` or `ci`"))),
  default_profile: z.optional(word.check(z.regex(/^[^/\\]*$/, "must not hold a slash"))),
  encryption: z.nullish(
    z
      .strictObject({ enabled: z.optional(z.boolean()), strict: z.optional(z.boolean()) })
      .check(z.refine(({ enabled, strict }) => enabled || !strict, "must be `enabled` to be `strict`")),
  ),
});

const stateSchema = z
  .object({
    version: z.literal([1, 2]),
    project_id: word,
    project_slug: word,
    project_key: z.nullish(word),
    repo_root: word,
    git_remote: z.nullish(z.string()),
    known_paths: z.nullish(z.array(z.string())),
  })
  .check(z.refine((state) => state.version === 1 || state.project_key, "`project_key` is missing."));
export type State = z.infer<typeof stateSchema>;

export function parseUserConfig(
  file: string,
  text: string,
): { config: z.infer<typeof userConfigSchema>; warnings: Finding[] } {
  const { value, warnings } = parseRecord(file, text, userConfigSchema, "ConfigError");
  // A finding's `file` is one of the repository's, so this one is named in the message.
  return {
    config: value,
    warnings: warnings.map(({ line, message, fix }) =>
      finding("config-warning", { message: `In \`${file}\`, line ${line ?? 1}: ${message}`, fix }),
    ),
  };
}

/** A vault project's `state.json`, which says whose it is. */
export function parseState(file: string, text: string): State {
  return parseRecord(file, text, stateSchema, "StateError").value;
}

function parseRecord<T>(file: string, text: string, schema: z.ZodMiniType<T>, type: string) {
  const parsed = parseJson(file, text);
  const { value, problems } = parsed.document ? parseShape(parsed.document, schema) : { ...parsed, value: undefined };
  if (value !== undefined) return { value, warnings: parsed.problems };
  const lines = problems.map(({ line, message, fix }) => `${file}:${line ?? 1}: ${message} ${fix}`);
  throw new Failure(lines.join("\n"), { type });
}
