import { loadContract } from "../contract/load.js";
import type { Base, Project } from "../source/tree.js";

const RUNNER_OWN = /^(INPUT_|ACTIONS_|STATE_)/i;
const SETTINGS = /^ENVCTL_(RUNTIME_MODE|PROFILE)$/;

/** In CI mode, a profile that has no vault on this machine is empty rather than an error. */
function only(isKept: (name: string) => boolean): NodeJS.ProcessEnv {
  const kept = Object.entries(process.env).filter(([name]) => isKept(name));
  return { ENVCTL_RUNTIME_MODE: "ci", ...Object.fromEntries(kept) };
}

/** The step's variables without the runner's own, which a contract could otherwise declare and so read. */
export function jobEnvironment(): NodeJS.ProcessEnv {
  return only((name) => !RUNNER_OWN.test(name));
}

/**
 * For a fork's contract in a job that has secrets: only what the base's contract calls not sensitive. With a `pattern`,
 * a contract could otherwise ask questions about a secret and read the answers in the comment.
 */
export async function publicEnvironment(project: Project, base: Base | undefined, path: string | undefined) {
  const trusted = base && (await loadContract({ ...project, tree: base.tree }, { path })).contract;
  return only((name) => SETTINGS.test(name) || trusted?.variables.get(name)?.sensitive === false);
}
