import * as z from "zod/mini";
import { Failure } from "../../report/failure.js";
import { parseJson } from "../../source/json.js";
import { parseShape } from "../../source/shape.js";

const word = z.string().check(z.regex(/\S/, "must not be blank"));
const fileName = z.optional(word.check(z.regex(/^[^/]*$/, "must be a file's name, not a path")));

const userConfigSchema = z.strictObject({
  vault_dir: z.optional(word),
  env_filename: fileName,
  contract_filename: fileName,
  schema_filename: fileName,
  runtime_mode: z.optional(z.string()),
  default_profile: z.optional(word.check(z.regex(/^[^/\\]*$/, "must not hold a slash"))),
  encryption: z.nullish(
    z
      .object({ enabled: z.optional(z.boolean()), strict: z.optional(z.boolean()) })
      .check(z.refine(({ enabled, strict }) => enabled || !strict, "must be `enabled` to be `strict`")),
  ),
});

const stateSchema = z.object({
  version: z.optional(z.literal([1, 2])),
  project_id: word,
  project_slug: word,
  project_key: z.nullish(word),
  repo_root: word,
  git_remote: z.nullish(z.string()),
  known_paths: z.nullish(z.array(z.string())),
});
export type State = z.infer<typeof stateSchema>;

export function parseUserConfig(file: string, text: string): z.infer<typeof userConfigSchema> {
  return parseRecord(file, text, userConfigSchema, "ConfigError");
}

/** A vault project's `state.json`, which says whose it is. */
export function parseState(file: string, text: string): State {
  return parseRecord(file, text, stateSchema, "StateError");
}

function parseRecord<T>(file: string, text: string, schema: z.ZodMiniType<T>, type: string): T {
  const parsed = parseJson(file, text);
  const { value, problems } = parsed.document ? parseShape(parsed.document, schema) : { ...parsed, value: undefined };
  if (value !== undefined) return value;
  const lines = problems.map(({ line, message, fix }) => `${file}:${line ?? 1}: ${message} ${fix}`);
  throw new Failure(lines.join("\n"), { type });
}
