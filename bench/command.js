import { spawn } from "node:child_process";
import { once } from "node:events";
import { resolve } from "node:path";
import { text } from "node:stream/consumers";

export const ENVCTL = resolve(import.meta.dirname, "../dist/envctl/index.js");
export const WT_ACTION = resolve(import.meta.dirname, "../dist/wt-action/cli.js");

/** Nothing else of the caller's, such as `NODE_OPTIONS` or a vault in the home folder, may change what is measured. */
export function environment(home) {
  const kept = Object.entries(process.env).filter(([name]) => /^(PATH|TMPDIR|SYSTEMROOT|DOCKER_\w+)$/i.test(name));
  return { ...Object.fromEntries(kept), HOME: home, DO_NOT_TRACK: "1", VARLOCK_TELEMETRY_DISABLED: "1" };
}

/** Gives what it printed. A run that fails, or does not print what it `shows`, must not be counted as fast. */
export async function execute([program, ...args], { cwd, env, shows = /^/, exits = 0 }) {
  const child = spawn(program, args, { cwd, env, stdio: ["ignore", "pipe", "pipe"] });
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
  if (code === exits && shows.test(stdout + stderr)) return stdout;
  throw new Error(`\`${[program, ...args].join(" ")}\` exited with ${code}:\n${(stdout + stderr).slice(-2000)}`);
}

/** A contestant that is one command. */
export function command(name, argv, options) {
  return { name, run: (env) => execute(argv, { ...options, env: { ...environment(options.cwd), ...env } }) };
}
