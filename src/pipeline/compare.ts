import type { StackConfig } from "../config/model.js";
import { findDrift } from "../drift/drift.js";
import { migrationDrift } from "../drift/migrations/migrations.js";
import type { Finding } from "../report/finding.js";
import type { EnvironmentTable } from "../report/report.js";
import type { Base } from "../source/tree.js";
import type { Side } from "./contracts.js";

interface Comparison {
  head: Side;
  base?: Side & Base;
  config?: StackConfig;
  secrets: ReadonlyMap<string, string>;
}

/** Every kind of drift that needs no running stack. */
export async function compare({
  head,
  base,
  config,
  secrets,
}: Comparison): Promise<{ findings: Finding[]; environments?: EnvironmentTable }> {
  const { project } = head;
  const migrations = base && config ? await migrationDrift({ project, base, config }) : [];
  // A contract that cannot be read is not an absent one: the template would be compared in its place.
  if (head.broken) return { findings: migrations };
  const drift = await findDrift({ project, contract: head.contract, base, secrets });
  return { ...drift, findings: [...drift.findings, ...migrations] };
}
