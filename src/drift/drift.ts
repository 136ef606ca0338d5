import type { Contract } from "../contract/model.js";
import { finding, identity, markExisting, type Finding } from "../report/finding.js";
import type { EnvironmentTable } from "../report/report.js";
import type { Base, Project } from "../source/tree.js";
import { codeDrift } from "./code/code.js";
import type { Gaps } from "./environments/gaps.js";
import { withoutIgnored } from "./ignore-comment.js";
import { committedSecrets } from "./secrets/committed.js";
import { publicSecrets } from "./secrets/public.js";
import { applySettings } from "./settings.js";
import { templateDrift } from "./template-drift.js";
import { readTemplates, templateContract } from "./template.js";

export interface DriftInput {
  project: Project;
  contract?: Contract;
  /** `broken`: it has a contract that does not load. */
  base?: Base & { contract?: Contract; broken?: boolean };
  /** The resolved sensitive values, by variable. */
  secrets: ReadonlyMap<string, string>;
}

export interface Drift {
  findings: Finding[];
  environments?: EnvironmentTable;
}

interface Declarations {
  contract?: Contract;
  broken: boolean;
}

/** Every comparison, with the findings that the base has too marked as existing. */
export async function findDrift(input: DriftInput): Promise<Drift> {
  const { project } = input;
  // Git searches for secrets while the rest is read.
  const [leaks, { contract, base, code, head, changes }] = await Promise.all([
    committedSecrets(project, input),
    compareDeclarations(input),
  ]);
  const current = await withoutIgnored(distinct([...head.findings, ...code.head]), project.tree);
  const earlier =
    base && head.findings.length > 0 ? await fileDrift({ ...project, tree: base.tree }, base.contract) : undefined;
  const compared = markExisting(current, [...(earlier?.findings ?? []), ...code.base]);
  const findings = applySettings([...changes, ...compared, ...leaks], contract, project.directory);

  const changed = [...changes, ...findings.filter(({ rule, existing }) => rule === "environment-gap" && !existing)];
  return { findings, environments: head.gaps?.table(changed.flatMap(({ variable }) => variable ?? [])) };
}

async function compareDeclarations({ project, contract: own, base: given }: DriftInput) {
  const now = await declarations(project, own);
  const { contract } = now;
  const before: Declarations | undefined =
    given && (given.broken ? { broken: true } : await declarations({ ...project, tree: given.tree }, given.contract));
  // Where the base's own declarations cannot be read, its files are judged by the head's.
  const base = given && { ...given, contract: before?.broken ? contract : before?.contract };
  const [code, head] = await Promise.all([codeDrift({ project, contract, base }), fileDrift(project, contract)]);
  const changes: Finding[] = [];
  if (base && !now.broken && !before?.broken) {
    const { contractChanges } = await import("./changes/changes.js");
    changes.push(...(await contractChanges(contract && withOptional(contract, code.dispensable), base)));
  }
  if (before?.broken && contract) {
    const message = `The base's version of \`${contract.file}\` cannot be read, so changes to it are not listed.`;
    changes.push(finding("contract-change", { message, file: contract.file }));
  }
  return { contract, base, code, head, changes };
}

function withOptional(contract: Contract, names: ReadonlySet<string>): Contract {
  const variables = new Map(contract.variables);
  for (const [name, variable] of variables) if (names.has(name)) variables.set(name, { ...variable, required: false });
  return { ...contract, variables };
}

/** The contract, or else the template in its place. */
async function declarations(project: Project, own: Contract | undefined): Promise<Declarations> {
  const contract = own ?? (await templateContract(project));
  return { contract, broken: !contract && (await readTemplates(project)).length > 0 };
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
