import { readFileSync, statSync } from "node:fs";
import { Failure } from "../../report/failure.js";
import type { Report } from "../../report/report.js";
import { reportSchema } from "../../report/schema.js";
import { formatBytes } from "../../source/limits.js";
import { decode } from "../../source/text.js";
import type { Context, Outcome } from "../context.js";
import { inWorkspace } from "../inputs.js";

const LARGEST_REPORT = 16 * 1024 * 1024;

/** Takes up the report of a run that could not comment. A fork may have written every byte of it. */
export function relay({ inputs, event, pulls, log }: Context): Promise<Outcome> {
  const claimed = readReport(inputs["report-file"] ?? "");
  // The file may only choose among the pull requests that GitHub says the run was for.
  const pull = pulls.find(({ number }) => number === claimed.pr) ?? pulls[0];
  const sha = event.payload.workflow_run?.head_sha ?? pull?.head.sha;
  if (sha === undefined) {
    throw new Failure("`command: comment` has no pull request. Run it under `workflow_run`, or set `pr-number`.");
  }
  if (!pull) log.annotate("notice", "No comment was posted: no open pull request has the run's commit as its head.");
  const report = {
    ...claimed,
    repository: event.repository,
    pr: pull?.number,
    sha,
    key: inputs.key,
    stack: claimed.stack && { ...claimed.stack, preview: undefined },
  };
  return Promise.resolve({ report, pull });
}

/** No error quotes the file, which could be a link to anything on the runner. */
function readReport(given: string): Report {
  const path = inWorkspace(given);
  const refusal = (why: string) =>
    new Failure(`\`${given}\` ${why}. Give \`report-file\` the report that the pull request's run uploaded.`);
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile()) throw refusal("is not a file");
  if (stats.size > LARGEST_REPORT) throw refusal(`is larger than the limit of ${formatBytes(LARGEST_REPORT)}`);
  const text = decode(readFileSync(path));
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw refusal("is not JSON");
  }
  const { data, error } = reportSchema.safeParse(value);
  if (data) return data;
  throw refusal(`is not a version 1 report: \`${error.issues[0]?.path.join(".") || "its top level"}\` is wrong`);
}
