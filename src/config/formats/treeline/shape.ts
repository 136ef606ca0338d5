import * as z from "zod/mini";
import { laptopOnly, strings } from "../translation/keys.js";

const word = z.nullish(z.string());
const lines = z.union([z.string(), strings]);
const count = z.nullish(z.int().check(z.gte(1), z.lte(100)));

const startHook = z.object({ auto: z.nullish(z.boolean()), pre_start: z.nullish(lines), post_stop: z.nullish(lines) });

export const shape = z.object({
  project: word,
  port_count: count,
  env_file: z.nullish(z.union([z.string(), z.object({ path: word, seed_from: word, target: word, source: word })])),
  env: z.nullish(z.record(z.string(), z.nullable(z.union([z.string(), z.number(), z.boolean()])))),
  copy_files: z.nullish(strings),
  database: z.nullish(
    z.object({
      adapter: z.nullish(z.enum(["postgresql", "sqlite"])),
      template: word,
      pattern: word,
      host: laptopOnly(z.unknown()),
      port: laptopOnly(z.unknown()),
      user: laptopOnly(z.unknown()),
      sources: laptopOnly(z.unknown()),
    }),
  ),
  commands: z.nullish(z.object({ setup: z.nullish(lines), start: word, migrate: word })),
  hooks: z.nullish(z.record(z.string(), z.nullable(z.union([z.string(), strings, startHook])))),
  provision: z.nullish(z.object({ database: z.nullish(z.object({ template: word, hydrate: word })) })),
  editor: laptopOnly(z.unknown()),
  aliases: laptopOnly(z.unknown()),
  merge_target: laptopOnly(z.unknown()),
  worktree_base: laptopOnly(z.unknown()),
  related_repos: laptopOnly(z.unknown()),

  ports_needed: count,
  setup_commands: z.nullish(lines),
  start_command: word,
  default_branch: laptopOnly(z.unknown()),
});

export type Treeline = z.infer<typeof shape>;
export type Lines = z.infer<typeof lines>;
