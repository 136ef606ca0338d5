import { loadConfig } from "../config/load.js";
import type { StackConfig, Subject } from "../config/model.js";
import type { Selection } from "../contract/model.js";
import { applySettings } from "../drift/settings.js";
import { publishingProblems } from "../plan/lasting.js";
import type { Lifetime, Plan, Variables } from "../plan/model.js";
import { makePlan } from "../plan/plan.js";
import { summarise } from "../plan/summary.js";
import { type Finding, markExisting } from "../report/finding.js";
import { redactReport } from "../report/redact.js";
import { emptyReport } from "./empty-report.js";
import type { Report } from "../report/report.js";
import { chooseStack, type StackMode } from "./choice.js";
import { compare } from "./compare.js";
import { type ContractOptions, readSides, type Side } from "./contracts.js";
import { excuseMissing, type Unprivileged } from "./leniency.js";
import { checkValues, providedSecrets, secretsOf, variablesOf } from "./values.js";

export interface ReviewOptions extends ContractOptions {
  subject: Subject;
  /** From the project's folder. */
  config?: string;
  selection?: Selection;
  stack: StackMode;
  /** A reason of the caller's own not to start the stack. */
  skip?: string;
  lifetime?: Lifetime;
  unprivileged?: Unprivileged;
  /** Told of each sensitive value before anything can print it. */
  onSecret?: (value: string) => void;
}

export interface Review {
  /** Redacted. Its stack is `planned` or `skipped`. */
  report: Report;
  /** The preferred config's, even when it has errors. */
  plan?: Plan;
  /** What to start. Under `stack: auto` it may be a Compose file's, where `plan` is a laptop tool's. */
  start?: { plan: Plan; variables: Variables; unasked: boolean };
  secrets: string[];
  /** Applies the contract's `drift` settings to findings made later. */
  tune: (findings: Finding[]) => Finding[];
}

/** Everything that only reads: the findings, and the stack that would start. */
export async function review(options: ReviewOptions): Promise<Review> {
  const { project, subject, selection, lifetime = "job" } = options;
  const planOf = (config: StackConfig | undefined) => config && makePlan(config, project, subject, lifetime);
  const [{ head, base }, loaded] = await Promise.all([
    readSides(options),
    loadConfig({ project, subject }, { path: options.config }),
  ]);
  const choice = await chooseStack(loaded, options.stack);
  const plan = planOf(choice.config);

  // The base counts too, or a pull request could uncover a secret by calling it not sensitive.
  const outside = new Map([...(base ? secretsOf(base) : []), ...secretsOf(head)]);
  const secrets = [...new Set([...outside.values(), ...providedSecrets(head, plan)])];
  for (const secret of secrets) options.onSecret?.(secret);

  // With a config that cannot be read, there is no telling which values the stack would provide.
  const isBlind = loaded.origin !== undefined && !loaded.config;
  const values = checkValues(head, plan, selection).filter(({ rule }) => !(isBlind && rule === "missing-variable"));
  const declined = options.skip ?? choice.reason;
  const unfit = plan && declined === undefined ? publishingProblems(plan) : [];
  const checked = [...head.findings, ...loaded.findings, ...choice.findings, ...unfit, ...values];
  const before = base && checked.length > 0 ? await checkBase(base, options) : [];
  const drift = await compare({
    head,
    base: base && options.base && { ...options.base, ...base },
    config: choice.config,
    secrets: outside,
  });

  const tune = (findings: Finding[]) => (head.contract ? applySettings(findings, head.contract) : findings);
  const excuses = {
    contract: head.contract,
    unprivileged: options.unprivileged,
    environments: base && drift.environments,
  };
  const findings = tune([
    ...markExisting(checked, before).map((item) => excuseMissing(item, excuses)),
    ...drift.findings,
  ]);
  const reason = declined ?? obstacle(checked);
  const stack = plan && options.stack !== "false" ? summarise(plan, reason) : undefined;
  if (stack && choice.unasked && choice.reason !== undefined && choice.findings.length === 0) stack.unasked = true;
  const report = { ...emptyReport(subject, options.base), findings, environments: drift.environments, stack };
  const variables = variablesOf(head, selection);
  return {
    report: redactReport(report, secrets),
    plan: planOf(loaded.config),
    start: plan && reason === undefined ? { plan, variables, unasked: choice.unasked } : undefined,
    secrets,
    tune,
  };
}

/** What the same checks say of the base. */
async function checkBase(base: Side, options: ReviewOptions): Promise<Finding[]> {
  const { project } = base;
  const { subject, selection, lifetime = "job" } = options;
  const loaded = await loadConfig({ project, subject }, { path: options.config });
  const choice = await chooseStack(loaded, options.stack);
  const plan = choice.config && makePlan(choice.config, project, subject, lifetime);
  return [...base.findings, ...loaded.findings, ...choice.findings, ...checkValues(base, plan, selection)];
}

/** Why a stack cannot start, whether or not the base had the same fault. */
function obstacle(findings: readonly Finding[]): string | undefined {
  const named = (rule: Finding["rule"]) => {
    const names = findings.filter((item) => item.rule === rule).map(({ variable = "" }) => `\`${variable}\``);
    return names.length > 3 ? `${names.slice(0, 3).join(", ")} and ${names.length - 3} more` : names.join(", ");
  };
  if (findings.some(({ rule }) => rule === "contract-error")) return "the contract has errors";
  if (findings.some(({ rule }) => rule === "config-error")) return "the config has errors";
  if (named("missing-variable")) return `it needs a value for ${named("missing-variable")}`;
  if (named("invalid-value")) return `it needs a valid value for ${named("invalid-value")}`;
  return undefined;
}
