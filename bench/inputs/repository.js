import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { environment } from "../command.js";

/** `files` yields `[path, text]`. */
export function writeFiles(folder, files) {
  for (const [path, text] of files) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  return folder;
}

/** Commits the files on `main`, and any `changes` on a branch that is left checked out. */
export function createRepository(folder, files, changes) {
  const settings = ["user.name=Bench", "user.email=bench@example.com", "gc.auto=0"].flatMap((it) => ["-c", it]);
  const git = (...args) => execFileSync("git", [...settings, ...args], { cwd: folder, env: environment(folder) });
  const commit = () => {
    git("add", "--all");
    git("commit", "--quiet", "--message", "Generate");
  };
  writeFiles(folder, files);
  git("init", "--quiet", "--initial-branch", "main");
  commit();
  if (changes) {
    git("switch", "--quiet", "--create", "change");
    writeFiles(folder, changes);
    commit();
  }
  // As a clone is.
  git("repack", "-adq");
  return folder;
}
