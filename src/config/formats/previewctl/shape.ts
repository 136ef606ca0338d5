import * as z from "zod/mini";
import { laptopOnly, nonEmpty, portNumber, strings } from "../translation/keys.js";

// Three incompatible shapes all say `version: 1`. Their keys do not clash, so one shape holds them all.

const word = z.nullish(z.string());
const names = z.nullish(strings);
const table = <T extends z.ZodMiniType>(value: T) => z.nullish(z.record(z.string(), value));

const database = z.object({
  engine: z.enum(["postgres"]),
  image: nonEmpty,
  port: portNumber,
  user: nonEmpty,
  password: z.union([z.string(), z.number()]),
  templateDb: nonEmpty,
  seed: z.nullish(
    z.object({
      strategy: z.nullish(z.enum(["snapshot", "script", "migrations"])),
      script: word,
      snapshot: laptopOnly(z.object({ source: word, bucket: word })),
    }),
  ),
});

const lifecycle = { seed: word, destroy: word, init: laptopOnly(z.string()), reset: laptopOnly(z.string()) };
const provided = z.object({ outputs: strings, ...lifecycle, hooks: z.nullish(z.object(lifecycle)) });

const route = z.object({ path: nonEmpty, target_path: word, to: z.object({ service: nonEmpty }) });
const service = z.object({
  path: nonEmpty,
  port: z.nullish(portNumber),
  command: word,
  dependsOn: names,
  depends_on: names,
  env: table(z.nullable(z.union([z.string(), z.number(), z.boolean()]))),
  env_file: word,
  build: word,
  start: word,
  proxy: z.nullish(z.array(route)),
});

const stepHooks = z.nullish(
  z.array(
    z.object({ run: nonEmpty, continueOnError: z.nullish(z.boolean()), continue_on_error: z.nullish(z.boolean()) }),
  ),
);
const runnerHook = z.nullish(
  z.union([z.string(), z.object({ command: z.string(), allow_cache: laptopOnly(z.boolean()) })]),
);

export const shape = z.object({
  version: z.literal(1),
  name: nonEmpty,
  packageManager: laptopOnly(z.string()),
  core: z.nullish(z.object({ databases: table(database), services: table(provided) })),
  infrastructure: z.nullish(
    z.catchall(z.object({ compose_file: word }), z.object({ image: nonEmpty, port: portNumber })),
  ),
  services: table(service),
  local: z.nullish(z.object({ composeFile: word, worktree: laptopOnly(z.object({ basePath: word })) })),
  hooks: table(z.nullable(z.object({ before: stepHooks, after: stepHooks }))),
  provisioner: z.nullish(
    z.object({ before: word, after: word, services: table(provided), compute: laptopOnly(z.unknown()) }),
  ),
  runner: z.nullish(
    z.object({
      before: runnerHook,
      build: runnerHook,
      deploy: runnerHook,
      after: runnerHook,
      destroy: runnerHook,
      compose: z.nullish(z.object({ autostart: names, image: laptopOnly(nonEmpty), proxy: laptopOnly(z.unknown()) })),
    }),
  ),
});

export type Previewctl = z.infer<typeof shape>;
export type ServiceEntry = z.infer<typeof service>;
export type DatabaseEntry = z.infer<typeof database>;
