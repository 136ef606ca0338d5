import type { Contract } from "../contract/model.js";
import type { Finding } from "../report/finding.js";
import type { EnvironmentTable } from "../report/report.js";

/** Why this run has none of the repository's secrets. */
export type Unprivileged = "fork" | "dependabot";

const NO_SECRETS = {
  fork: {
    why: "GitHub gives no secrets to a pull request from a fork.",
    fix: "Give the stack a stand-in value in `wt.stack.yaml`, or run the branch from this repository.",
  },
  dependabot: {
    why: "GitHub gives Dependabot's pull requests only Dependabot secrets.",
    fix: "Add it to the repository's Dependabot secrets, or give the stack a stand-in value in `wt.stack.yaml`.",
  },
};

/** A missing value is only a warning where the job has a good reason to lack it. */
export function excuseMissing(
  item: Finding,
  {
    contract,
    unprivileged,
    environments,
  }: { contract?: Contract; unprivileged?: Unprivileged; environments?: EnvironmentTable },
): Finding {
  if (item.rule !== "missing-variable" || item.severity !== "error") return item;
  if (unprivileged && contract?.variables.get(item.variable ?? "")?.sensitive) {
    const { why, fix } = NO_SECRETS[unprivileged];
    return { ...item, severity: "warning", message: `${item.message} ${why}`, fix };
  }
  const cells = environments?.rows.find(({ variable }) => variable === item.variable)?.cells ?? [];
  if (cells.includes("set") && cells.every((cell) => cell === "set" || cell === "not-needed")) {
    const message = `${item.message} Every declared environment sets it; only this job does not.`;
    return { ...item, severity: "warning", message };
  }
  return item;
}
