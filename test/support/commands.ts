import { spawn } from "node:child_process";
import { join, resolve } from "node:path";
import { scratch } from "./repository.js";

export const ROOT = resolve(import.meta.dirname, "../..");

/** Tests drive the committed bundles, or those in WT_TEST_DIST. */
const DIST = process.env.WT_TEST_DIST ?? join(ROOT, "dist");

export const BUNDLES = {
  envctl: join(DIST, "envctl/index.js"),
  cli: join(DIST, "wt-action/cli.js"),
  main: join(DIST, "wt-action/main.js"),
  post: join(DIST, "wt-action/post.js"),
};

const INHERITED = /^(PATH|SYSTEMROOT|PATHEXT|COMSPEC|TEMP|TMP|TMPDIR|DOCKER_.*)$/i;

/**
 * Starts a bundle with a bare environment and an empty home; pass `env.HOME` to keep state between calls.
 * `done` gives its exit code and output.
 */
export function start(bundle, args, { cwd, env = {}, input = "", node = process.execPath, nodeArgs = [] } = {}) {
  const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => INHERITED.test(name)));
  const home = env.HOME ?? scratch();
  const child = spawn(node, [...nodeArgs, bundle, ...args], {
    cwd,
    env: { ...inherited, HOME: home, USERPROFILE: home, ...env },
  });
  const output = { stdout: "", stderr: "" };
  child.stdout.setEncoding("utf8").on("data", (text) => (output.stdout += text));
  child.stderr.setEncoding("utf8").on("data", (text) => (output.stderr += text));
  child.stdin.on("error", () => {}).end(input);
  const done = new Promise((resolve, reject) => {
    child.on("error", reject);
    child.on("close", (code, signal) => resolve({ code, signal, ...output, json: () => JSON.parse(output.stdout) }));
  });
  return { child, output, done };
}

export const envctl = (args, options) => start(BUNDLES.envctl, args, options).done;
export const wtAction = (args, options) => start(BUNDLES.cli, args, options).done;
