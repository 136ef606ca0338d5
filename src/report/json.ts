import type { Finding } from "./finding.js";
import type { Report } from "./report.js";
import { sortFindings } from "./verdict.js";

/** Findings as programs get them: sorted, with their keys in one order, and without `scope`. */
export function findingsJson(findings: readonly Finding[]): Finding[] {
  return sortFindings(findings).map(({ rule, severity, message, variable, file, line, fix, existing }) => ({
    rule,
    severity,
    message,
    ...(variable !== undefined && { variable }),
    ...(file !== undefined && { file }),
    ...(line !== undefined && { line }),
    ...(fix !== undefined && { fix }),
    ...(existing && { existing }),
  }));
}

/** The report as plain data, ready for `JSON.stringify`. */
export function reportJson(report: Report): Report {
  return { ...report, findings: findingsJson(report.findings) };
}
