import { basename, dirname } from "node:path";
import type { Subject } from "../config/model.js";
import { digest } from "../plan/id.js";
import { commonDirectory, git, gitConfig } from "../source/git.js";
import type { Project } from "../source/tree.js";

/** Whose stack it is, in a shell: this checkout's branch, or the pull request that the user names. */
export async function localSubject(
  project: Project,
  { pr, key }: { pr?: number; key?: string } = {},
): Promise<Subject> {
  const ask = (...args: string[]) => (project.git ? git(project.root, args) : Promise.resolve(undefined));
  const [sha, branch, defaultBranch] = await Promise.all([
    ask("rev-parse", "--verify", "--quiet", "HEAD"),
    ask("symbolic-ref", "--quiet", "HEAD"),
    ask("symbolic-ref", "--quiet", "refs/remotes/origin/HEAD"),
  ]);
  return {
    repository: repositoryOf(project),
    pr,
    // Without a branch, the worktree's path is what keeps its stack apart from the others'.
    branch: branch?.replace(/^refs\/heads\//, "") ?? `detached-${digest(project.root, 6)}`,
    defaultBranch: defaultBranch?.replace(/^refs\/remotes\/origin\//, "") ?? "main",
    sha: sha ?? "",
    key: key ?? project.directory,
  };
}

function repositoryOf({ root }: Project): string {
  const remote = gitConfig(root, "remote.origin.url") ?? "";
  const named = /^(?:\w+:\/\/[^/]+\/(?:.*\/)?|[^/]+:(?:.*\/)?)([\w.-]+\/[\w.-]+?)(?:\.git)?\/?$/.exec(remote)?.[1];
  if (named !== undefined) return named;
  if (process.env.GITHUB_REPOSITORY) return process.env.GITHUB_REPOSITORY;
  const common = commonDirectory(root);
  const main = common === undefined ? root : basename(common) === ".git" ? dirname(common) : common;
  return `local-${digest(main, 6)}/${basename(main)}`;
}
