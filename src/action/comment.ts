import { setOutput } from "@actions/core";
import { isRefusal, whyFailed } from "../github/client.js";
import { postComment, type Posted } from "../github/comment.js";
import { linksOf, trustOf } from "../github/event.js";
import { currentPull, type PullRequest } from "../github/pull-request.js";
import { renderComment } from "../report/markdown.js";
import type { Report } from "../report/report.js";
import { hasNews } from "../report/verdict.js";
import type { Context } from "./context.js";

const OUTCOMES: Record<Posted["outcome"], string> = {
  created: "The comment is posted.",
  updated: "The comment is updated.",
  unchanged: "The comment is already up to date.",
  superseded: "The comment is left as a newer run wrote it.",
  unneeded: "No comment is needed.",
};

const REMEDIES = {
  fork: "A pull request from a fork gets a read-only token, without `pull-requests: write`; a `workflow_run` job with `command: comment` can post for it.",
  dependabot: "Dependabot's token is read-only unless the job has `pull-requests: write` in its `permissions`.",
  other: "Give the job `pull-requests: write` in its `permissions`.",
};

/** Never fails the step: the report is in the job summary in any case. */
export async function publishComment(context: Context, pull: PullRequest, report: Report): Promise<void> {
  const { inputs, event, github, log } = context;
  if (inputs.comment === "never" || inputs["dry-run"]) return;
  // Run order cannot tell that a newer commit was clean and so made no comment. The pull request's head can.
  const now = await currentPull(github, pull).catch(() => pull);
  if (now.head.sha !== report.sha) {
    log.info("The pull request has a newer commit, whose run will comment.");
    return;
  }
  try {
    const text = renderComment(report, { links: linksOf(event) });
    const create = now.open && (inputs.comment === "always" || hasNews(report));
    const thread = { pr: pull.number, key: inputs.key };
    const { outcome, url = "" } = await postComment(github, thread, { text, order: event.order, create });
    log.info(`${OUTCOMES[outcome]} ${url}`.trim());
    setOutput("comment-url", url);
  } catch (error) {
    const message = `The comment was not posted, so the report is in the job summary: ${whyFailed(error)}.`;
    const cause = trustOf(event, pull).withoutSecrets;
    if (!isRefusal(error)) log.annotate("warning", message);
    else log.annotate(cause ? "notice" : "warning", `${message} ${REMEDIES[cause ?? "other"]}`);
  }
}
