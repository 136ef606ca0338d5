import { loadConfig } from "../config/load.js";
import { applySettings } from "../drift/settings.js";
import { markExisting } from "../report/finding.js";
import { redactReport } from "../report/redact.js";
import type { Report } from "../report/report.js";
import { compare } from "./compare.js";
import { readSides } from "./contracts.js";
import { emptyReport } from "./empty-report.js";
import type { ReviewOptions } from "./review.js";
import { secretsOf } from "./values.js";

/** A review's drift alone. Values are not checked, so it gives the same answer on a machine that has none. */
export async function reviewDrift(options: Omit<ReviewOptions, "stack">): Promise<Report> {
  const { project, subject } = options;
  const { head, base } = await readSides(options);
  const config = base && (await loadConfig({ project, subject }, { path: options.config })).config;
  const secrets = new Map([...(base ? secretsOf(base) : []), ...secretsOf(head)]);
  const { findings, environments } = await compare({
    head,
    base: base && options.base && { ...options.base, ...base },
    config,
    secrets,
  });
  const all = [...markExisting(head.findings, base?.findings ?? []), ...findings];
  const report = {
    ...emptyReport(subject, options.base),
    findings: head.contract ? applySettings(all, head.contract) : all,
    environments,
  };
  return redactReport(report, secrets.values());
}
