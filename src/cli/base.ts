import { Failure } from "../report/failure.js";
import { openBase } from "../source/commit.js";
import { git } from "../source/git.js";
import type { Base, Project } from "../source/tree.js";

/** The commit that `--base` names, or where this branch left it: later work on the base is not this branch's change. */
export async function baseOption(project: Project, ref: string | undefined): Promise<Base | undefined> {
  if (ref === undefined) return undefined;
  if (!project.git) throw new Failure("`--base` needs a git repository, and this folder is in none.");
  const fork = await git(project.root, ["merge-base", "--end-of-options", ref, "HEAD"]);
  const base = await openBase(project, fork ?? ref, /^[0-9a-f]{12,}$/.test(ref) ? undefined : ref);
  if (base) return base;
  throw new Failure(`The base \`${ref}\` is not in this clone. Fetch it with \`${fetchCommand(ref)}\`.`);
}

function fetchCommand(ref: string): string {
  if (/^HEAD[~^]/.test(ref)) return "git fetch --deepen=50";
  if (/^[0-9a-f]{40,}$/.test(ref)) return `git fetch origin ${ref}`;
  const branch = ref.replace(/^origin\//, "");
  return `git fetch origin ${branch}:${branch === ref ? branch : `refs/remotes/${ref}`}`;
}
