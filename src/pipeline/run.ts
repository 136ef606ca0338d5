import type { Finding } from "../report/finding.js";
import { redactReport } from "../report/redact.js";
import type { Report, StackReport } from "../report/report.js";
import { StackFailure } from "../stack/failure.js";
import type { StartOptions } from "../stack/open-site.js";
import { type Stack, startStack } from "../stack/start.js";
import { type Review, review, type ReviewOptions } from "./review.js";

export type RunOptions = ReviewOptions & Omit<StartOptions, "variables" | "secrets">;

export interface Run {
  /** Redacted. */
  report: Report;
  /** Up, and the caller's to remove. */
  stack?: Stack;
  /** The contract's sensitive values, and those that the stack made up. */
  secrets: string[];
}

/** The whole flow: the review, and then the stack that it planned. */
export async function run(options: RunOptions): Promise<Run> {
  const reviewed = await review(options);
  const { start } = reviewed;
  const secrets = [...reviewed.secrets];
  if (!start) return { report: reviewed.report, secrets };

  const onSecret = (value: string) => {
    secrets.push(value);
    options.onSecret?.(value);
  };
  const began = performance.now();
  try {
    const stack = await startStack(start.plan, {
      ...options,
      variables: start.variables,
      secrets: reviewed.secrets,
      onSecret,
    });
    const readyMs = Math.round(performance.now() - began);
    return { report: withOutcome(reviewed, stack.findings, { status: "ready", readyMs }, secrets), stack, secrets };
  } catch (error) {
    if (!(error instanceof StackFailure)) throw error;
    const findings = start.unasked ? error.findings.map(asUnasked) : [...error.findings];
    return { report: withOutcome(reviewed, findings, { status: "failed", log: error.log }, secrets), secrets };
  }
}

function asUnasked(item: Finding): Finding {
  if (item.severity !== "error") return item;
  const fix = [item.fix, "The file was only detected; `stack: false` leaves it alone."].filter(Boolean).join(" ");
  return { ...item, severity: "warning", fix };
}

function withOutcome(
  { report, tune }: Review,
  findings: Finding[],
  outcome: Partial<StackReport>,
  secrets: string[],
): Report {
  const stack = report.stack && { ...report.stack, ...outcome };
  return redactReport({ ...report, findings: [...report.findings, ...tune(findings)], stack }, secrets);
}
