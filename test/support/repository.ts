import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";

const GIT_ENV = {
  GIT_AUTHOR_NAME: "Test",
  GIT_AUTHOR_EMAIL: "test@example.com",
  GIT_COMMITTER_NAME: "Test",
  GIT_COMMITTER_EMAIL: "test@example.com",
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_CONFIG_GLOBAL: join(tmpdir(), "no-such-gitconfig"),
};

/** An empty folder that is removed when the test ends. */
export function scratch() {
  const path = realpathSync.native(mkdtempSync(join(tmpdir(), "wt-test-")));
  onTestFinished(() => rmSync(path, { recursive: true, force: true, maxRetries: 3 }));
  return path;
}

/** Writes `{ path: content }` below `root`. A null content removes the file. */
export function writeFiles(root, files) {
  for (const [path, content] of Object.entries(files)) {
    if (content === null) {
      rmSync(join(root, path));
      continue;
    }
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), content);
  }
}

export function git(cwd, ...args) {
  return execFileSync("git", args, {
    cwd,
    env: { ...process.env, ...GIT_ENV },
    encoding: "utf8",
    stdio: "pipe",
  }).trim();
}

/** A real git repository whose first commit, on `main`, holds these files. */
export function repository(files = {}, { name = "shop" } = {}) {
  const root = join(scratch(), name);
  mkdirSync(root);
  const repo = {
    root,
    git: (...args) => git(root, ...args),
    write: (changes) => writeFiles(root, changes),
    commit(changes = {}) {
      writeFiles(root, changes);
      git(root, "add", "-A");
      git(root, "commit", "-q", "--allow-empty", "-m", "Change");
      return git(root, "rev-parse", "HEAD");
    },
  };
  git(root, "init", "-q", "-b", "main");
  repo.commit(files);
  return repo;
}
