import * as z from "zod/mini";

// The file is read with every scalar as typed, so that `010` stays `010`. Numbers and flags are converted here, and
// the unions exist for editors, which see YAML's own types.

const describe = <T extends z.ZodMiniType>(schema: T, description: string) =>
  z.optional(schema).check(z.describe(description));

const text = z.string().check(z.minLength(1));
const scalar = z.union([z.string(), z.number(), z.boolean()], "must be text, in quotes if it starts with `{{`");
const whole = (max: number) => z.coerce.number().check(z.int(), z.minimum(1), z.maximum(max));
const port = whole(65_535);
const seconds = whole(21_600);
const flag = z.stringbool();
const oneOrMore = <T extends z.ZodMiniType>(item: T) => z.union([item, z.array(item)]);

const name = z
  .string()
  .check(z.regex(/^[A-Za-z0-9][\w-]{0,62}$/, "must be a name of at most 63 letters, digits, `-` and `_`"));
const env = z.record(z.string().check(z.regex(/^[A-Za-z_][\w.-]*$/, "must be a variable's name")), z.nullable(scalar));

const commandOptions = z.strictObject({
  run: text.check(z.describe("A shell command.")),
  shell: describe(z.enum(["sh", "bash", "zsh"]), "sh by default."),
  directory: describe(text, "Where it runs, from this file's folder."),
  env: describe(env, "Further variables."),
  optional: describe(flag, "A failure is only a warning."),
  timeout: describe(seconds, "Seconds after which it is stopped."),
});
const command = z.union([text, commandOptions]);

const database = z.strictObject({
  image: describe(text, "A Postgres image; postgres:17-alpine by default."),
  migrate: describe(command, "A folder of .sql files, or { run: command }."),
  seed: describe(command, "A .sql file or folder, a pg_dump archive, or { run: command }."),
  aliases: describe(z.array(text), "Further host names by which containers reach it."),
});

const build = z.strictObject({
  context: describe(text, "From this file's folder; that folder by default."),
  dockerfile: describe(text, "From the context; Dockerfile by default."),
  target: describe(text, "The stage to build."),
  args: describe(env, "Build arguments."),
});

const route = z.strictObject({ service: text, rewrite: describe(z.string(), "Replaces the matched prefix.") });

const service = z.strictObject({
  run: describe(command, "Starts it: as a process on the runner, or inside `image`. Its port is in PORT."),
  install: describe(command, "Runs once before it starts."),
  directory: describe(text, "Where `install` and `run` run, from this file's folder."),
  image: describe(text, "A container image."),
  build: describe(z.union([text, build]), "A folder with a Dockerfile, or the details of the build."),
  command: describe(z.union([text, z.array(scalar)]), "A container's arguments, in place of its image's."),
  port: describe(port, "The port that it listens on inside its container."),
  publish: describe(z.record(name, port), "Further container ports, each under a name for {{ports.NAME}}."),
  copy: describe(z.record(text, text), "Files and folders to copy into the container, each with its path there."),
  volumes: describe(z.array(z.string().check(z.startsWith("/"))), "Container folders that get a volume."),
  health: describe(command, "A URL path such as /healthz, `port`, `none`, or { run: command }."),
  timeout: describe(seconds, "Seconds that it may take to become healthy; 120 by default."),
  dependsOn: describe(oneOrMore(text), "Services that must be healthy first."),
  routes: describe(
    z.record(z.string().check(z.startsWith("/")), z.union([text, route])),
    "Paths of a preview that another service answers.",
  ),
  env: describe(env, "Its own variables, on top of the stack's."),
  optional: describe(flag, "A failure is only a warning."),
});

const envFile = z.strictObject({
  path: text.check(z.describe("The file to write, from this file's folder.")),
  from: describe(text, "The template to start from."),
  env: describe(env, "Set on top of the template."),
});

const hook = z.nullable(oneOrMore(command));

export const stackFileSchema = z.strictObject({
  $schema: z.optional(z.string()),
  version: describe(z.literal([1, "1"]), "The version of this format."),
  extends: describe(text, "A config in any supported format. The rest of this file adds to it."),
  compose: describe(
    z.union([text, z.array(text), z.strictObject({ files: oneOrMore(text), profiles: z.optional(oneOrMore(text)) })]),
    "Compose files whose services join the stack.",
  ),
  databases: describe(z.nullable(z.record(name, z.nullable(database))), "Postgres databases, by name."),
  services: describe(z.nullable(z.record(name, z.nullable(service))), "Processes and containers, by name."),
  ports: describe(z.nullable(z.record(name, whole(100))), "Blocks of consecutive free ports, each with its size."),
  env: describe(z.nullable(env), "Variables for every service and hook."),
  envFiles: describe(z.nullable(z.array(envFile)), "Env files to write for as long as the stack is up."),
  hooks: describe(
    z.nullable(
      z.strictObject({
        provision: describe(hook, "Once the database servers are up, before env files are written."),
        setup: describe(hook, "Before migrations and services."),
        ready: describe(hook, "Once every service is healthy."),
        teardown: describe(hook, "Before the stack is removed."),
      }),
    ),
    "Commands to run on the runner.",
  ),
  preview: describe(text, "The service that a reviewer opens."),
});

export type StackFile = z.infer<typeof stackFileSchema>;
export type CommandEntry = z.infer<typeof command>;
export type EnvEntry = z.infer<typeof env>;
export type DatabaseEntry = z.infer<typeof database>;
export type ServiceEntry = z.infer<typeof service>;
