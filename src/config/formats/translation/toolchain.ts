import { posix } from "node:path";
import type { Place } from "../../../report/finding.js";
import type { Tree } from "../../../source/tree.js";
import type { Command } from "../../model.js";
import { textOf } from "./reading.js";

/** One row for each ecosystem; within it, the first file that exists decides. */
const INSTALLS: readonly (readonly (readonly [file: string, command: string])[])[] = [
  [
    ["bun.lock", "bun install --frozen-lockfile"],
    ["bun.lockb", "bun install --frozen-lockfile"],
    ["pnpm-lock.yaml", "pnpm install --frozen-lockfile"],
    ["yarn.lock", "yarn install --frozen-lockfile"],
    ["package-lock.json", "npm ci"],
  ],
  [
    ["uv.lock", "uv sync"],
    ["poetry.lock", "poetry install"],
    ["Pipfile.lock", "pipenv install"],
  ],
  [["Gemfile.lock", "bundle install"]],
  [["composer.lock", "composer install"]],
];

const STARTS = [
  ["bin/rails", "bin/rails server"],
  ["manage.py", "python manage.py runserver 127.0.0.1:$PORT"],
  ["Cargo.toml", "cargo run"],
  ["go.mod", "go run ."],
] as const;

async function firstPresent(tree: Tree, folder: string, choices: Iterable<readonly [string, string]>) {
  for (const [file, command] of choices) if (await tree.kind(posix.join(folder, file))) return command;
  return undefined;
}

/** Installs what the folder's lockfiles list. */
export async function lockfileInstall(tree: Tree, directory: string, at: Place): Promise<Command | undefined> {
  const found = await Promise.all(INSTALLS.map((choices) => firstPresent(tree, directory, choices)));
  const lines = found.filter((line) => line !== undefined);
  return lines.length > 0 ? { at, run: [lines.join(" && ")], directory } : undefined;
}

/** The usual way to start what the folder holds. */
export async function guessStart(tree: Tree, folder: string): Promise<string | undefined> {
  if (!/"dev"\s*:\s*"/.test(await textOf(tree, posix.join(folder, "package.json")))) {
    return firstPresent(tree, folder, STARTS);
  }
  const install = await firstPresent(tree, folder, INSTALLS[0] ?? []);
  return `${install?.split(" ")[0] ?? "npm"} run dev`;
}

/** Serves a Python project's ASGI application on PORT. */
export async function uvicornStart(tree: Tree, folder: string): Promise<string | undefined> {
  if (!(await tree.kind(posix.join(folder, "pyproject.toml")))) return undefined;
  const runner = (await tree.kind(posix.join(folder, "uv.lock"))) ? "uv" : "poetry";
  const module = (await tree.kind(posix.join(folder, "app/main.py"))) ? "app.main" : "main";
  return `${runner} run uvicorn ${module}:app --port $PORT`;
}
