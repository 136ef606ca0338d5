import { loadConfig } from "../config/load.js";
import { markExisting } from "../report/finding.js";
import { redactReport } from "../report/redact.js";
import type { Report } from "../report/report.js";
import { compare, tuned } from "./compare.js";
import { emptyReport } from "./empty-report.js";
import type { ReviewOptions } from "./review.js";
import { readSides } from "./sides.js";

/** A review's drift alone. Values are not checked, so it gives the same answer on a machine that has none. */
export async function reviewDrift(options: Omit<ReviewOptions, "stack">): Promise<Report> {
  const { project, subject } = options;
  const sides = await readSides(options);
  const { head, base, secrets } = sides;
  const config = base && (await loadConfig({ project, subject }, { path: options.config })).config;
  const drift = await compare(sides, config);
  const findings = tuned(sides, [...markExisting(head.findings, base?.findings ?? []), ...drift.findings]);
  return redactReport({ ...emptyReport(subject, base), findings, environments: drift.environments }, secrets.values());
}
