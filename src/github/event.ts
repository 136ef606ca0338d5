import { existsSync, readFileSync } from "node:fs";
import * as z from "zod/mini";
import { Failure, messageOf } from "../report/failure.js";
import type { Links } from "../report/markdown/layout.js";
import { whyFailed, type GitHub } from "./client.js";
import type { RunOrder } from "./marker.js";
import {
  commitSchema,
  findPullRequests,
  isFork,
  pullSchema,
  readPullRequest,
  repositorySchema,
  toPullRequest,
  type PullRequest,
} from "./pull-request.js";

/** Only under these does GitHub take the secrets and the write token away from a fork's code. */
const UNPRIVILEGED = new Set(["pull_request", "pull_request_review", "pull_request_review_comment"]);
const DEPENDABOT = "dependabot[bot]";

const payloadSchema = z.object({
  action: z.optional(z.string()),
  before: z.optional(commitSchema),
  repository: z.optional(z.object({ default_branch: z.optional(z.string()) })),
  pull_request: z.optional(pullSchema),
  issue: z.optional(z.object({ number: z.int(), pull_request: z.optional(z.unknown()) })),
  merge_group: z.optional(z.object({ base_sha: commitSchema, base_ref: z.optional(z.string()) })),
  workflow_run: z.optional(
    z.object({
      id: z.optional(z.int()),
      run_attempt: z.optional(z.int()),
      head_sha: commitSchema,
      head_branch: z.nullish(z.string()),
      head_repository: repositorySchema,
    }),
  ),
});

/** What the runner says about this run. */
export interface Event {
  name: string;
  repository: string;
  server: string;
  /** GITHUB_SHA: under `pull_request`, the test merge. */
  sha: string;
  branch: string;
  actor: string;
  payload: z.infer<typeof payloadSchema>;
  order: RunOrder;
}

export function readEvent(env: NodeJS.ProcessEnv): Event {
  const payload = readPayload(env.GITHUB_EVENT_PATH);
  // A `workflow_run` job speaks for the run that it follows, so it takes that run's place in the order.
  const { id, run_attempt: attempt } = payload.workflow_run ?? {};
  return {
    name: env.GITHUB_EVENT_NAME ?? "",
    repository: env.GITHUB_REPOSITORY ?? "",
    server: (env.GITHUB_SERVER_URL || "https://github.com").replace(/\/+$/, ""),
    sha: env.GITHUB_SHA ?? "",
    branch: env.GITHUB_REF_NAME ?? branchOf(env.GITHUB_REF ?? ""),
    actor: env.GITHUB_ACTOR ?? "",
    payload,
    order: { run: id ?? (Number(env.GITHUB_RUN_ID) || 0), attempt: attempt ?? (Number(env.GITHUB_RUN_ATTEMPT) || 1) },
  };
}

function readPayload(path: string | undefined): Event["payload"] {
  if (path === undefined || !existsSync(path)) return {};
  try {
    return payloadSchema.parse(JSON.parse(readFileSync(path, "utf8")));
  } catch (cause) {
    const reason = cause instanceof z.core.$ZodError ? z.prettifyError(cause) : messageOf(cause);
    throw new Failure(`The event in \`GITHUB_EVENT_PATH\` cannot be read: ${reason}`, { cause });
  }
}

export function branchOf(ref: string): string {
  return ref.replace(/^refs\/(heads|tags)\//, "");
}

export function linksOf({ server, repository, order }: Event): Links {
  const home = `${server}/${repository}`;
  return { repository: home, ...(order.run > 0 && { run: `${home}/actions/runs/${order.run}` }) };
}

/** The pull requests that this run may be about. Only one branch that is proposed to several bases gives several. */
export async function pullRequestsOf(event: Event, github: GitHub, given?: number): Promise<PullRequest[]> {
  const { action, pull_request: pull, issue, workflow_run: run } = event.payload;
  if (pull && (given ?? pull.number) === pull.number) {
    return [{ ...toPullRequest(pull, event.repository), ...(action === "closed" && { open: false }) }];
  }
  const number = given ?? (issue?.pull_request ? issue.number : undefined);
  const owner = run?.head_repository?.full_name?.split("/")[0];
  try {
    if (number !== undefined) return [await readPullRequest(github, number)];
    // The event's own list of pull requests is empty for a fork, and may name other repositories' pull requests.
    if (!run?.head_branch || owner === undefined) return [];
    return await findPullRequests(github, { owner, branch: run.head_branch, sha: run.head_sha });
  } catch (cause) {
    const which = number === undefined ? "The run's pull request" : `Pull request ${number}`;
    throw new Failure(`${which} cannot be read: ${whyFailed(cause)}. The job needs \`pull-requests: read\`.`, {
      cause,
    });
  }
}

export interface Trust {
  /** Why this run has no secrets. */
  withoutSecrets?: "fork" | "dependabot";
  /** The code is a fork's and the job has the repository's secrets, so none of it may be started. */
  mustNotStart: boolean;
}

export function trustOf(event: Event, pull: PullRequest | undefined): Trust {
  const run = event.payload.workflow_run;
  const fork = pull?.fork === true || (run !== undefined && isFork(run.head_repository, event.repository));
  const privileged = !UNPRIVILEGED.has(event.name);
  if (fork) return privileged ? { mustNotStart: true } : { withoutSecrets: "fork", mustNotStart: false };
  const isDependabot = event.actor === DEPENDABOT || pull?.author === DEPENDABOT;
  return { mustNotStart: false, ...(isDependabot && { withoutSecrets: "dependabot" }) };
}
