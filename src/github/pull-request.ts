import * as z from "zod/mini";
import type { GitHub } from "./client.js";
import { commitField, ifGiven, numberField, repositoryField, textField } from "./fields.js";

/** The part of a pull request that we use, which is the same in an event and in the REST API. */
export const pullSchema = z.object({
  number: numberField,
  state: textField,
  user: ifGiven(z.object({ login: textField })),
  labels: ifGiven(z.array(z.object({ name: z.string() }))),
  head: ifGiven(z.object({ sha: commitField, ref: textField, repo: repositoryField })),
  base: ifGiven(z.object({ sha: commitField, ref: textField })),
});

export interface PullRequest {
  number: number;
  open: boolean;
  author?: string;
  labels: string[];
  head: { sha: string; ref: string };
  /** `sha` may lag behind the branch. */
  base: { sha?: string; ref: string };
  fork: boolean;
}

/** Undefined where nothing tells. A deleted fork has no repository. */
export function isFork(head: z.infer<typeof repositoryField>, repository: string): boolean | undefined {
  if (head === null) return true;
  // `fork` is also true of a branch in a repository that is itself a fork, so the name comes first.
  return head?.full_name === undefined ? head?.fork : head.full_name.toLowerCase() !== repository.toLowerCase();
}

/** A pull request of which only the number is known. Until it is known to be ours, it is a fork's. */
export function unknownPull(number: number): PullRequest {
  return { number, open: true, labels: [], head: { sha: "", ref: "" }, base: { ref: "" }, fork: true };
}

/** What is known of a pull request, corrected by all that an event or an answer says of it. */
export function updated(known: PullRequest, told: z.infer<typeof pullSchema>, repository: string): PullRequest {
  const { state, user, labels, head, base } = told;
  return {
    number: known.number,
    open: state === undefined ? known.open : state !== "closed",
    author: user?.login ?? known.author,
    labels: labels?.map(({ name }) => name) ?? known.labels,
    head: { sha: head?.sha ?? known.head.sha, ref: head?.ref ?? known.head.ref },
    base: { sha: base?.sha ?? known.base.sha, ref: base?.ref ?? known.base.ref },
    fork: isFork(head?.repo, repository) ?? known.fork,
  };
}

/** The pull request as it is now, which an event may no longer tell. */
export async function currentPull({ api, repo }: GitHub, known: PullRequest): Promise<PullRequest> {
  const { data } = await api.pulls.get({ ...repo, pull_number: known.number });
  return updated(known, pullSchema.parse(data), `${repo.owner}/${repo.repo}`);
}

/** The same from a number alone, which takes an answer that names the head commit. */
export async function readPullRequest(github: GitHub, number: number): Promise<PullRequest> {
  const pull = await currentPull(github, unknownPull(number));
  if (pull.head.sha === "") throw new Error("its answer names no head commit");
  return pull;
}

/** The open pull requests whose head is this commit of this branch. `owner` owns the repository that has the branch. */
export async function findPullRequests(
  { api, repo }: GitHub,
  head: { owner: string; branch: string; sha: string },
): Promise<PullRequest[]> {
  const { data } = await api.pulls.list({
    ...repo,
    state: "open",
    head: `${head.owner}:${head.branch}`,
    per_page: 100,
  });
  return data
    .map((pull) => updated(unknownPull(pull.number), pullSchema.parse(pull), `${repo.owner}/${repo.repo}`))
    .filter((pull) => pull.head.sha === head.sha);
}
