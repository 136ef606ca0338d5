import { needsValue, type Contract, type Environment, type Variable } from "../../contract/model.js";
import { finding, type Finding } from "../../report/finding.js";
import type { EnvironmentTable } from "../../report/report.js";
import { matcher } from "../../source/glob.js";
import type { Project } from "../../source/tree.js";
import { conditionOf } from "../changes/fields.js";
import { isNamedAsSecret } from "../secrets/names.js";
import { readEnvironment, type Provision } from "./read.js";

type Cell = EnvironmentTable["rows"][number]["cells"][number];

interface Deployment extends Provision {
  environment: Environment;
  sets(name: string): boolean;
  /** Undefined when it needs every variable. */
  members?: ReadonlySet<string>;
}

export interface Gaps {
  findings: Finding[];
  table(variables: Iterable<string>): EnvironmentTable;
}

/** The required variables that each declared environment lacks. */
export async function environmentGaps(project: Project, contract: Contract): Promise<Gaps> {
  const deployments = await Promise.all(
    contract.environments.map(async (environment): Promise<Deployment> => {
      const provision = await readEnvironment(project, environment);
      const byHand = new Set(environment.provides);
      const matchesByHand = matcher(environment.provides.filter((name) => name.includes("*")));
      // `NAME_FILE` is how Docker and Kubernetes secrets are commonly passed, unless it is a variable of its own.
      const asFile = (name: string) => provision.names.has(`${name}_FILE`) && !contract.variables.has(`${name}_FILE`);
      return {
        ...provision,
        environment,
        sets: (name) => provision.names.has(name) || byHand.has(name) || matchesByHand(name) || asFile(name),
        members: environment.set === undefined ? undefined : contract.sets.get(environment.set),
      };
    }),
  );
  const variables = [...contract.variables.values()];
  return {
    findings: deployments.flatMap((deployment) => [
      ...deployment.findings,
      ...variables
        .filter((it) => isNeeded(it, deployment) && !deployment.sets(it.name))
        .map((it) => gap(it, deployment)),
    ]),
    table: (names) => ({
      names: deployments.map(({ environment }) => environment.name),
      rows: [...new Set(names)].sort().flatMap((name) => {
        const variable = contract.variables.get(name);
        if (!variable) return [];
        const required = needsValue(variable) || deployments.some((it) => isNeeded(variable, it));
        return [{ variable: name, required, cells: deployments.map((it) => cell(variable, it)) }];
      }),
    }),
  };
}

/** Only names are read, so a condition on a value never counts. An environment's name is taken for its profile. */
function isNeeded(variable: Variable, deployment: Deployment): boolean {
  if (deployment.members?.has(variable.name) === false) return false;
  const condition = conditionOf(variable);
  if (!condition) return needsValue(variable);
  if (condition.equals || condition.profile?.includes(deployment.environment.name.toLowerCase()) === false)
    return false;
  return condition.variable === undefined || deployment.sets(condition.variable);
}

function possibleSource({ name, sensitive, markedSensitive }: Variable, { unknown }: Deployment) {
  // Every variable is sensitive unless the contract says otherwise, so that alone makes no secret.
  const isSecret = markedSensitive || (sensitive && isNamedAsSecret(name));
  return unknown.find(({ prefix = "", secretsOnly }) => name.startsWith(prefix) && (isSecret || !secretsOnly));
}

function cell(variable: Variable, deployment: Deployment): Cell {
  if (deployment.sets(variable.name)) return "set";
  if (deployment.members?.has(variable.name) === false) return "not-needed";
  const condition = conditionOf(variable);
  if (condition && !condition.equals && !isNeeded(variable, deployment)) return "not-needed";
  return possibleSource(variable, deployment) ? "unknown" : "unset";
}

function gap(variable: Variable, deployment: Deployment): Finding {
  const { name } = variable;
  const { environment, at } = deployment;
  const about = { variable: name, scope: environment.name };
  const source = possibleSource(variable, deployment);
  if (source) {
    return finding("environment-gap", {
      ...about,
      severity: "notice",
      message: `\`${name}\` is required, and \`${environment.name}\` can only get it from ${source.what}.`,
      fix: "Check that it is set there, then list it under `provides`.",
      ...source.at,
    });
  }
  const oldName = variable.renamedFrom.find((old) => deployment.sets(old));
  const state = oldName === undefined ? "does not set it" : `still sets it as \`${oldName}\``;
  const message = `\`${name}\` is required, but \`${environment.name}\` ${state}.`;
  if (!at) {
    const fix = `Set it in \`${environment.name}\`, then list it under \`provides\`.`;
    return finding("environment-gap", { ...about, message, fix, ...environment.at });
  }
  const fix = `${oldName === undefined ? "Add it to" : "Rename it in"} \`${at.file}\`, or list it under \`provides\` if it is set elsewhere.`;
  return finding("environment-gap", { ...about, message, fix, ...at });
}
