import * as z from "zod/mini";
import type { GitHub } from "./client.js";

export const commitSchema = z.string().check(z.regex(/^[\da-f]{7,64}$/));
export const repositorySchema = z.nullish(z.object({ full_name: z.optional(z.string()) }));

/** The part of a pull request that we use, which is the same in an event and in the REST API. */
export const pullSchema = z.object({
  number: z.int(),
  state: z.optional(z.string()),
  user: z.nullish(z.object({ login: z.string() })),
  labels: z.optional(z.array(z.object({ name: z.string() }))),
  head: z.object({ sha: commitSchema, ref: z._default(z.string(), ""), repo: repositorySchema }),
  base: z.object({ sha: commitSchema, ref: z._default(z.string(), "") }),
});

export interface PullRequest {
  number: number;
  open: boolean;
  author?: string;
  labels: string[];
  head: { sha: string; ref: string };
  /** `sha` may lag behind the branch. */
  base: { sha: string; ref: string };
  fork: boolean;
}

/** A deleted fork has no repository, so whatever is not known to be ours is a fork. */
export function isFork(head: z.infer<typeof repositorySchema>, repository: string): boolean {
  return head?.full_name?.toLowerCase() !== repository.toLowerCase();
}

export function toPullRequest(pull: z.infer<typeof pullSchema>, repository: string): PullRequest {
  return {
    number: pull.number,
    open: pull.state !== "closed",
    author: pull.user?.login,
    labels: pull.labels?.map(({ name }) => name) ?? [],
    head: { sha: pull.head.sha, ref: pull.head.ref },
    base: pull.base,
    fork: isFork(pull.head.repo, repository),
  };
}

function parse(data: unknown, { repo }: GitHub): PullRequest {
  return toPullRequest(pullSchema.parse(data), `${repo.owner}/${repo.repo}`);
}

/** The pull request as it is now, which an event may no longer tell. */
export async function readPullRequest(github: GitHub, number: number): Promise<PullRequest> {
  const { data } = await github.api.pulls.get({ ...github.repo, pull_number: number });
  return parse(data, github);
}

/** The open pull requests whose head is this commit of this branch. `owner` owns the repository that has the branch. */
export async function findPullRequests(
  github: GitHub,
  head: { owner: string; branch: string; sha: string },
): Promise<PullRequest[]> {
  const query = { ...github.repo, state: "open", head: `${head.owner}:${head.branch}`, per_page: 100 } as const;
  const { data } = await github.api.pulls.list(query);
  return data.map((pull) => parse(pull, github)).filter((pull) => pull.head.sha === head.sha);
}
