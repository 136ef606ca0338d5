import { isToolMigration } from "../../drift/migrations/layout.js";
import { readText } from "../../source/text.js";
import type { Tree } from "../../source/tree.js";
import { identifier, withClient, type Client } from "./connection.js";
import { inDatabase, type Extension, type Target } from "./server.js";
import type { Recipe } from "./steps.js";

/** These need a superuser to create, but give no way to another database, a file or the network. In dependency order. */
const HARMLESS = [
  "vector",
  "postgis",
  "postgis_topology",
  "timescaledb",
  "cube",
  "earthdistance",
  "bloom",
  "moddatetime",
  "insert_username",
  "autoinc",
  "pg_stat_statements",
  "pg_uuidv7",
  "semver",
  "h3",
];
const MENTION =
  /(?:create\s+extension\s+(?:if\s+not\s+exists\s+)?|enable_extension[\s(:]+|CreateExtension\()\\?["']?([\w-]+)\\?["']?(?:\s+(?:with\s+)?schema\s+"?(\w+))?/gi;
const IN_IMAGE_NAME = /postgis|vector/g;

/** The extensions that the migrations and seed ask for, or that the image is named after, and that need a superuser. */
export async function wantedExtensions(admin: Client, tree: Tree, image: string, recipe: Recipe): Promise<Extension[]> {
  const steps = [recipe.migrate, recipe.seed].filter((step) => step !== undefined);
  const scripts = steps.flatMap((step) => ("scripts" in step ? step.scripts : []));
  const texts = scripts.flatMap((script) =>
    "sql" in script ? script.sql : [...script.parts.values()].map((part) => part.toString("latin1")),
  );
  if (steps.some((step) => "command" in step)) {
    for (const file of (await tree.list()).filter(isToolMigration))
      texts.push((await readText(tree, file))?.text ?? "");
  }
  const schemas = new Map<string, string | undefined>(image.match(IN_IMAGE_NAME)?.map((name) => [name, undefined]));
  for (const text of texts) {
    for (const [, name = "", schema] of text.matchAll(MENTION)) schemas.set(name.toLowerCase(), schema?.toLowerCase());
  }
  const names = HARMLESS.filter((name) => schemas.has(name));
  if (names.length === 0) return [];
  const { rows } = await admin.query<{ name: string }>(
    "SELECT name FROM pg_available_extension_versions WHERE NOT trusted",
  );
  return names
    .filter((name) => rows.some((row) => row.name === name))
    .map((name) => ({ name, schema: schemas.get(name) }));
}

/**
 * Call it only on a new database. An extension's script runs as the superuser, and objects that someone had put in its
 * way could take that over.
 */
export async function createExtensions({ server, access, extensions }: Target, signal: AbortSignal): Promise<void> {
  if (extensions.length === 0) return;
  await withClient(inDatabase(server.adminUrl, access.name), signal, async (admin) => {
    for (const { name, schema = "public" } of extensions) {
      const place = `CREATE SCHEMA IF NOT EXISTS ${identifier(schema)} AUTHORIZATION ${identifier(access.user)}`;
      const clause = schema === "public" ? "" : `SCHEMA ${identifier(schema)}`;
      // If the administrator may not either, the migration that needs it fails with its own file and line.
      await admin
        .query(`${place}; CREATE EXTENSION IF NOT EXISTS ${identifier(name)} ${clause} CASCADE`)
        .catch(() => undefined);
    }
  });
}
