import type { Subject } from "../config/model.js";
import { connect, type GitHub } from "../github/client.js";
import { pullRequestsOf, readEvent, type Event } from "../github/event.js";
import type { PullRequest } from "../github/pull-request.js";
import type { Report } from "../report/report.js";
import type { Stack } from "../stack/start.js";
import type { Inputs } from "./inputs.js";
import type { Log } from "./log.js";

/** What every command is given. */
export interface Context {
  inputs: Inputs;
  event: Event;
  github: GitHub;
  /** Usually one or none; see `pullRequestsOf`. */
  pulls: PullRequest[];
  log: Log;
  /** Aborted when the job is cancelled. */
  signal: AbortSignal;
}

/** What every command gives back, to be published. */
export interface Outcome {
  report: Report;
  /** The pull request to comment on. */
  pull?: PullRequest;
  stack?: Stack;
  /** Gives findings the line numbers of the pull request's head in place of the checkout's. */
  onHead?: (findings: Report["findings"]) => Promise<Report["findings"]>;
}

export async function openContext(inputs: Inputs, log: Log): Promise<Context> {
  const event = readEvent(process.env);
  const github = await connect(event.repository, inputs["github-token"]);
  const pulls = await pullRequestsOf(event, github, inputs["pr-number"]);
  const cancel = new AbortController();
  for (const name of ["SIGINT", "SIGTERM"]) process.once(name, () => cancel.abort());
  return { inputs, event, github, pulls, log, signal: cancel.signal };
}

export function subjectOf({ inputs, event }: Context, pull: PullRequest | undefined): Subject {
  return {
    repository: event.repository,
    pr: pull?.number,
    branch: pull?.head.ref ?? event.branch,
    defaultBranch: event.payload.repository?.default_branch ?? "main",
    sha: pull?.head.sha ?? event.sha,
    key: inputs.key,
  };
}
