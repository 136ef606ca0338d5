import { posix } from "node:path";
import * as z from "zod/mini";
import { readDocument } from "../../source/document.js";
import type { Format } from "../format.js";
import type { Database, Service, Template } from "../model.js";
import { dependencyEnv, expand, sourcesOf } from "./envctl/launch-env.js";
import { additionalServices, applications, DEPENDENCIES } from "./envctl/services.js";
import { parseEnvctl, type Settings, settingsOf } from "./envctl/settings.js";
import { defineFormat } from "./translation/define.js";
import { copiedEnvFiles } from "./translation/env-files.js";
import { stringMap } from "./translation/keys.js";
import { checkDistinct } from "./translation/ports.js";
import { containing, DATABASE, type Reading } from "./translation/reading.js";

/** Keys of the shell version, in which Postgres and Redis ran unless turned off. */
const SHELL_VERSION =
  /^(ENVCTL_SKIP_DEFAULT_INFRASTRUCTURE|ENVCTL_SERVICE_\d+|(BACK|FRONT)END_DIR_NAME|RUN_(BACK|FRONT)END)$/;
const CONTAINERS = [
  { name: "redis", image: "redis:7-alpine", port: 6379 },
  { name: "n8n", image: "n8nio/n8n:latest", port: 5678 },
];

export const format: Format = defineFormat({
  name: "envctl",
  read: (tree, file) => readDocument(tree, file, parseEnvctl),
  recognises: containing(
    /^[ \t]*(export +)?(ENVCTL_(DEFAULT|SERVICE|ADDITIONAL|SKIP|PLAN|BACKEND|FRONTEND)|(MAIN|TREES)_\w*ENABLE|\w+_MAIN_ENABLE|(BACK|FRONT)END_(DIR|PORT_BASE))|^# >>> envctl /m,
  ),
  shape: z.object({ settings: stringMap, sections: z.record(z.string(), stringMap) }),
  async translate(file, reading) {
    const { cursor, project } = reading;
    const settings = settingsOf(new Map(Object.entries(file.settings)), cursor);
    const mode = modeOf(settings);
    checkPorts(settings);

    const runs = (name: string) => isEnabled(name.toUpperCase(), settings, mode);
    const containers = CONTAINERS.filter(({ name }) => runs(name)).map((container) => ({
      ...container,
      at: cursor.at,
    }));
    const hasSupabase = runs("supabase");
    if (hasSupabase) reading.skip("Supabase (Postgres stands in)", cursor.at);
    const hasDatabase = runs("postgres") || hasSupabase;
    const declared = [
      ...(await applications(settings, mode, reading)),
      ...(await additionalServices(settings, mode, reading)),
    ];
    const own =
      settings.flag(`${mode}_STARTUP_ENABLE`) === false ? declared.map(({ name, at }) => ({ name, at })) : declared;

    const dependencies = dependencyEnv(hasDatabase, containers, cursor.at);
    const sources = sourcesOf(dependencies, own);
    const sections = new Map(Object.entries(file.sections));
    const section = (scope: string, known: ReadonlyMap<string, Template>) =>
      expand(sections.get(scope) ?? {}, new Map([...sources, ...known]), cursor.to("sections", scope));
    const env = new Map([...dependencies, ...section("shared", new Map())]);
    const names = [...containers, ...own].map(({ name }) => name);
    const isBuiltIn = (name: string) => [...DEPENDENCIES, "backend", "frontend"].includes(name);

    const services = own.map((service: Service): Service => {
      const scope = isBuiltIn(service.name) ? service.name : `service ${service.name}`;
      const general = section(scope, env);
      const particular = section(`${mode.toLowerCase()} ${scope}`, new Map([...env, ...general]));
      const wanted = (service.dependsOn ?? []).filter((name) => names.includes(name) || !isBuiltIn(name));
      const dependsOn = [...new Set([...containers.map(({ name }) => name), ...wanted])];
      return { ...service, dependsOn, env: new Map([...general, ...particular]) };
    });
    const databases = hasDatabase ? [await databaseOf(settings, services, reading)] : [];
    for (const key of settings.unread()) reading.skip(key, cursor.to("settings", key).at);

    const shown = ["frontend", "backend"].find((name) => services.some((entry) => entry.name === name && entry.run));
    return {
      databases,
      services: [...containers, ...services],
      env,
      envFiles: await copiedEnvFiles(project, cursor.at, [".env", "*/.env"]),
      preview: shown === undefined ? undefined : { service: shown, at: cursor.at },
    };
  },
});

function modeOf(settings: Settings): string {
  const mode = settings.text("ENVCTL_DEFAULT_MODE")?.toUpperCase() ?? "MAIN";
  if (mode === "MAIN" || mode === "TREES") return mode;
  settings
    .cursor("ENVCTL_DEFAULT_MODE")
    .warn("`ENVCTL_DEFAULT_MODE` is unknown, so `main` applies.", "Write `main` or `trees`.");
  return "MAIN";
}

function isEnabled(name: string, settings: Settings, mode: string): boolean {
  const isShellVersion = settings.names.some((key) => SHELL_VERSION.test(key));
  const isDefault = isShellVersion && (name === "POSTGRES" || name === "REDIS");
  const inMode = settings.flag(`${mode}_${name}_ENABLE`, mode === "MAIN" ? `${name}_MAIN_ENABLE` : `${name}_ALL_TREES`);
  const overall = settings.flag(`${name}_ENABLE`);
  if (isDefault && settings.flag("ENVCTL_SKIP_DEFAULT_INFRASTRUCTURE")) return false;
  return overall !== false && (inMode ?? overall ?? isDefault);
}

/** Every port moves by the same offset, so only equal bases collide. */
function checkPorts(settings: Settings): void {
  const keys = settings.names.filter((key) => /_PORT_BASE$|^(DB|REDIS)_PORT$/.test(key));
  const ports = keys.flatMap((name) => {
    const port = settings.number(name);
    return port === undefined ? [] : [{ name, port, cursor: settings.cursor(name) }];
  });
  checkDistinct(ports);
}

async function databaseOf(
  settings: Settings,
  services: readonly Service[],
  { project, cursor }: Reading,
): Promise<Database> {
  const key = "ENVCTL_BACKEND_MIGRATIONS_ON_STARTUP";
  const database = { name: DATABASE, at: cursor.at, image: "postgres:15-alpine" };
  const directory = services.find(({ name }) => name === "backend")?.directory;
  const has = (file: string) => project.tree.kind(posix.join(directory ?? "", file));
  if (!settings.flag(key) || directory === undefined || !(await has("alembic.ini"))) return database;

  const runner = (await has("uv.lock")) ? "uv run " : (await has("poetry.lock")) ? "poetry run " : "";
  const command = { at: settings.cursor(key).at, run: [`${runner}alembic upgrade head`], directory };
  return { ...database, migrate: { kind: "command", command } };
}
