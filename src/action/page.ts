import { appendFileSync } from "node:fs";
import { linksOf, type Event } from "../github/event.js";
import { messageOf } from "../report/failure.js";
import { SEVERITIES, type Finding } from "../report/finding.js";
import { renderComment } from "../report/markdown.js";
import type { Report } from "../report/report.js";
import { sortFindings } from "../report/verdict.js";
import type { Log } from "./log.js";

/** GitHub shows no more of one severity for a step. */
const MOST_ANNOTATIONS = 10;
/** GitHub drops a summary above 1 MiB, and a character takes up to three bytes. */
const SUMMARY_SIZE = 340_000;

/** Marks each new finding at its file and line on the run's page and in the diff. */
export function annotate(findings: readonly Finding[], log: Log): void {
  const fresh = sortFindings(findings).filter((item) => !item.existing);
  for (const severity of SEVERITIES) {
    const shown = fresh.filter((item) => item.severity === severity).slice(0, MOST_ANNOTATIONS);
    for (const { rule, message, fix, file, line } of shown) {
      log.annotate(severity, [message, fix].filter(Boolean).join("\n"), { title: rule, file, startLine: line });
    }
  }
}

/** Puts the report on the run's page, where there is more room than in a comment and no permission is needed. */
export function writeSummary(report: Report, log: Log, event?: Event): void {
  const path = process.env.GITHUB_STEP_SUMMARY;
  const links = event && { repository: linksOf(event).repository };
  try {
    if (path) appendFileSync(path, `${renderComment(report, { links, size: SUMMARY_SIZE })}\n\n`);
  } catch (error) {
    log.annotate("warning", `The job summary cannot be written: ${messageOf(error)}`);
  }
}
