import { renderComment } from "./markdown.js";
import type { Report } from "./report.js";
import { printable, renderText } from "./text.js";
import { hasNews } from "./verdict.js";

/** What a dry run prints: the findings, the plan, and the comment that would be posted. */
export function renderDryRun(report: Report, options: { colour: boolean }): string {
  // A stack that is only planned here would have booted or failed.
  const heading =
    hasNews(report) || report.stack?.status === "planned"
      ? "The comment would be:"
      : "No comment would be made; an earlier one would say:";
  return [renderText(report, options), heading, printable(renderComment(report))].join("\n\n");
}
