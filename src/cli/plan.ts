import type { Review } from "../pipeline/review.js";
import { planJson } from "../plan/summary.js";
import { renderDryRun } from "../report/dry-run.js";
import { type FailOn, fails } from "../report/finding.js";
import { reportJson } from "../report/json.js";
import { renderComment } from "../report/markdown.js";
import { redactor } from "../report/redact.js";
import { renderFindingsAs } from "./findings.js";
import { UsageError } from "./program.js";
import { hasColour, print, printJson } from "./terminal.js";

interface Printing {
  command: string;
  output: "text" | "json" | "markdown" | "sarif";
  failOn: FailOn;
}

/** Prints a dry run, and gives the exit code. */
export async function printPlan(
  { report, plan, secrets }: Review,
  { command, output, failOn }: Printing,
): Promise<number> {
  const ok = !fails(report.findings, failOn);
  const colour = hasColour("stdout");
  if (output === "json") {
    const shown = plan ? planJson(plan, redactor(secrets)) : null;
    printJson({ ok, command, data: { ...reportJson(report), plan: shown, comment: renderComment(report) } });
  } else if (output === "text") print(renderDryRun(report, { colour, ascii: !colour }));
  else print(output === "markdown" ? renderComment(report) : await renderFindingsAs(output, report.findings));
  return ok ? 0 : 1;
}

export function prOption(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (!/^[1-9]\d{0,9}$/.test(text)) throw new UsageError("`--pr` needs a pull request's number, such as 42.");
  return Number(text);
}
