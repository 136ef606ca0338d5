import { posix } from "node:path";
import type { Project } from "../../source/tree.js";
import { inRepository } from "../../source/paths.js";
import { readValues, templateOf } from "./env-files.js";
import { COMPOSE_FILES } from "./names.js";

/** The files that a bare `docker compose` would take in the project's folder. */
export async function findComposeFiles(project: Project): Promise<string[]> {
  const named = await namedInDotenv(project);
  if (named.length > 0) return named;
  const file = await defaultFile(project);
  return file === undefined ? [] : await withOverride(project, file);
}

export async function defaultFile({ tree, directory }: Project): Promise<string | undefined> {
  for (const name of COMPOSE_FILES) {
    const file = posix.join(directory, name);
    if ((await tree.kind(file)) === "file") return file;
  }
  return undefined;
}

/** `COMPOSE_FILE` in `.env` or its template, less the files that only a laptop has. */
export async function namedInDotenv({ tree, directory }: Project): Promise<string[]> {
  const dotenv = posix.join(directory, ".env");
  const source = (await tree.kind(dotenv)) === "file" ? dotenv : await templateOf(tree, dotenv);
  const values = source === undefined ? undefined : await readValues(tree, source, new Map());
  const names = values?.get("COMPOSE_FILE")?.split(values.get("COMPOSE_PATH_SEPARATOR") || /[:;]/) ?? [];
  const files = names.flatMap((name) => inRepository(directory, name.trim()) ?? []);
  const kinds = await Promise.all(files.map((file) => tree.kind(file)));
  return files.filter((_, index) => kinds[index] === "file");
}

/** Only a file with one of Compose's own names has an override. */
export async function withOverride({ tree }: Project, file: string): Promise<string[]> {
  const { dir, base } = posix.parse(file);
  if (!COMPOSE_FILES.includes(base)) return [file];
  for (const name of [base, ...COMPOSE_FILES]) {
    const override = posix.join(dir, name.replace(".", ".override."));
    if ((await tree.kind(override)) === "file") return [file, override];
  }
  return [file];
}
