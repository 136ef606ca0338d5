import { Failure } from "../report/failure.js";
import { shortSha } from "../report/verdict.js";
import { openBase } from "../source/commit.js";
import { git } from "../source/git.js";
import type { Base, Project } from "../source/tree.js";
import { fetchCommit, type Commit } from "./checkout.js";
import { statusOf, whyFailed, type GitHub } from "./client.js";
import { branchOf, type Event } from "./event.js";
import type { PullRequest } from "./pull-request.js";
import { remoteBase } from "./remote-base.js";

export interface BaseSearch {
  project: Project;
  /** Undefined where the checkout is an archive. */
  head: Commit | undefined;
  event: Event;
  pull: PullRequest | undefined;
  github: GitHub;
  token: string;
}

/** The commit that the event's change is to be compared with. Undefined for an event that has none. */
export async function eventBase(search: BaseSearch): Promise<Base | undefined> {
  const { event, pull, head } = search;
  const { before, merge_group: group } = event.payload;
  if (pull) return open(search, await trueBase(search, pull), pull.base.ref);
  if (group) return open(search, group.base_sha, branchOf(group.base_ref ?? ""));
  if (event.name !== "push") return undefined;
  // The first push of a branch has no commit before it.
  const sha = before === undefined || /^0+$/.test(before) ? head?.parents[0] : before;
  return sha === undefined ? undefined : open(search, sha);
}

/** The branch, tag or commit that the `base` input names. */
export async function namedBase(search: BaseSearch, ref: string): Promise<Base> {
  const { project, github, event, token } = search;
  const local = (await openBase(project, ref)) ?? (await openBase(project, `origin/${ref}`, ref));
  if (local) return local;
  const name = ref.replace(/^origin\//, "");
  const sha =
    (project.git ? await fetchCommit(project, name, { server: event.server, token }) : undefined) ??
    (await github.api.repos.getCommit({ ...github.repo, ref: name }).then(
      ({ data }) => data.sha,
      (cause: unknown) => {
        if (![404, 422].includes(statusOf(cause) ?? 0)) throw new Error(`${whyFailed(cause)}.`, { cause });
        throw new Failure(`The \`base\` input, \`${ref}\`, names no branch, tag or commit of this repository.`);
      },
    ));
  return open(search, sha, sha.startsWith(ref) ? "" : ref);
}

/** The event's `base.sha` can lag, which would blame the pull request for others' changes. It is the last resort. */
async function trueBase({ project, head, event, github }: BaseSearch, pull: PullRequest): Promise<string> {
  const { api, repo } = github;
  const parents =
    head?.parents ??
    (await api.repos.getCommit({ ...repo, ref: event.sha }).then(
      ({ data }) => data.parents.map(({ sha }) => sha),
      () => [],
    ));
  if (parents[0] !== undefined && parents[1] === pull.head.sha) return parents[0];

  // The branch itself is checked out, so its changes are those since it left the base branch.
  const local = head && (await git(project.root, ["merge-base", pull.base.sha, head.sha]));
  if (local) return local;
  return api.repos
    .compareCommitsWithBasehead({ ...repo, basehead: `${pull.base.sha}...${pull.head.sha}`, per_page: 1 })
    .then(({ data }) => data.merge_base_commit.sha)
    .catch(() => pull.base.sha);
}

async function open({ project, head, event, github, token }: BaseSearch, sha: string, name = ""): Promise<Base> {
  const label = name || shortSha(sha);
  const present = await openBase(project, sha, label);
  if (present) return present;
  const isFetched = head !== undefined && (await fetchCommit(project, sha, { server: event.server, token })) === sha;
  const fetched = isFetched ? await openBase(project, sha, label) : undefined;
  return fetched ?? remoteBase(github, project, { sha, label, head: head?.sha ?? event.sha });
}
