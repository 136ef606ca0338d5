import { renderComment } from "./markdown.js";
import type { Report } from "./report.js";
import { printable, renderText } from "./text.js";
import { hasNews } from "./verdict.js";

/** What a dry run prints: the findings, the plan, and the comment that would be posted. */
export function renderDryRun(report: Report, options: { colour: boolean }): string {
  const heading = hasNews(report) ? "The comment would be:" : "No comment would be made; an earlier one would say:";
  return [renderText(report, options), heading, printable(renderComment(report))].join("\n\n");
}
