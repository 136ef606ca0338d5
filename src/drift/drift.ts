import type { Contract } from "../contract/model.js";
import { identity, markExisting, type Finding } from "../report/finding.js";
import type { EnvironmentTable } from "../report/report.js";
import type { Base, Project } from "../source/tree.js";
import { contractChanges } from "./changes/changes.js";
import { codeDrift } from "./code.js";
import type { Gaps } from "./environments/gaps.js";
import { withoutIgnored } from "./ignore-comment.js";
import { committedSecrets } from "./secrets/committed.js";
import { publicSecrets } from "./secrets/public.js";
import { applySettings } from "./settings.js";
import { templateDrift } from "./template-drift.js";

export interface DriftInput {
  project: Project;
  /** The contract, or the template that stands in for it. */
  contract?: Contract;
  base?: Base & { contract?: Contract };
  /** The resolved sensitive values, by variable. */
  secrets: ReadonlyMap<string, string>;
}

export interface Drift {
  findings: Finding[];
  environments?: EnvironmentTable;
}

/** Every comparison, with the findings that the base has too marked as existing. */
export async function findDrift(input: DriftInput): Promise<Drift> {
  const { project, contract, base } = input;
  const [leaks, code, head, changes] = await Promise.all([
    committedSecrets(project, input),
    codeDrift({ project, contract, base }),
    fileDrift(project, contract),
    base ? contractChanges(contract, base) : [],
  ]);
  const current = await withoutIgnored(distinct([...head.findings, ...code.head]), project.tree);
  const earlier =
    base && head.findings.length > 0 ? await fileDrift({ ...project, tree: base.tree }, base.contract) : undefined;
  const compared = markExisting(current, [...(earlier?.findings ?? []), ...code.base]);
  const findings = applySettings([...changes, ...compared, ...leaks], contract, project.directory);

  const changed = [...changes, ...findings.filter(({ rule, existing }) => rule === "environment-gap" && !existing)];
  return { findings, environments: head.gaps?.table(changed.flatMap(({ variable }) => variable ?? [])) };
}

/** The comparisons that read only a few files, and so can simply be run on both sides. */
async function fileDrift(
  project: Project,
  contract: Contract | undefined,
): Promise<{ findings: Finding[]; gaps?: Gaps }> {
  const gaps = contract?.environments.length
    ? await (await import("./environments/gaps.js")).environmentGaps(project, contract)
    : undefined;
  const findings = [...(gaps?.findings ?? []), ...(await templateDrift(project, contract)), ...publicSecrets(contract)];
  return { findings, gaps };
}

function distinct(findings: readonly Finding[]): Finding[] {
  const first = new Map<string, Finding>();
  for (const item of findings) if (!first.has(identity(item))) first.set(identity(item), item);
  return [...first.values()];
}
