import { spawn } from "node:child_process";
import { join } from "node:path";
import { codeOf, Failure } from "../report/failure.js";
import { availableShell, completion } from "./command.js";
import { exitCode } from "./execute.js";
import { reasonOf } from "./failure.js";
import { launch, type Invocation } from "./process.js";
import type { Site } from "./site.js";

const CANCELLED = 130;
const GRACE_MS = 3000;

export interface RunOptions {
  /** Gets both streams, not redacted. Without it, the command has this process's terminal. */
  onOutput?: (text: string) => void;
  /** Sends what it prints to stderr, where stdout is kept for a result. */
  quiet?: boolean;
  /** By default the project's folder. */
  cwd?: string;
  signal?: AbortSignal;
}

export async function runAgainst(
  site: Site,
  variables: ReadonlyMap<string, string>,
  command: string | readonly string[],
  { onOutput, quiet, signal, cwd = join(site.plan.root, site.plan.directory) }: RunOptions,
): Promise<number> {
  // As in a workflow's own `run` step, the first line that fails ends the script.
  const argv = typeof command === "string" ? [availableShell("bash", site.env), "-e", "-c", command] : command;
  const invocation = { argv, cwd, env: { ...site.env, ...Object.fromEntries(variables) } };
  if (signal?.aborted) return CANCELLED;
  if (!onOutput) return await runAttached(invocation, quiet === true, signal);

  const child = await launch(site, invocation, { name: "run", onOutput });
  try {
    return (await completion(child, Infinity, signal)) ?? CANCELLED;
  } catch (error) {
    if (signal?.aborted) return CANCELLED;
    throw error;
  } finally {
    child.letGo();
  }
}

function runAttached({ argv, cwd, env }: Invocation, quiet: boolean, signal?: AbortSignal): Promise<number> {
  const [program = "", ...args] = argv;
  return new Promise((resolve, reject) => {
    const child = spawn(program, args, { cwd, env, stdio: [0, quiet ? 2 : 1, 2] });
    const stop = () => {
      child.kill("SIGTERM");
      setTimeout(() => child.kill("SIGKILL"), GRACE_MS).unref();
    };
    signal?.addEventListener("abort", stop);
    child.on("error", (cause) => {
      const reason = codeOf(cause) === "ENOENT" ? "there is no such program" : reasonOf(cause);
      reject(new Failure(`\`${program}\` cannot be run: ${reason}.`, { cause }));
    });
    child.on("exit", (status, by) => {
      signal?.removeEventListener("abort", stop);
      resolve(exitCode(status, by));
    });
  });
}
