import { join } from "node:path";
import type { Selection } from "../../contract/model.js";
import type { Resolution, Resolved } from "../../contract/values.js";
import { identify } from "../../contract/vault/identity.js";
import { readSettings } from "../../contract/vault/settings.js";
import type { Finding } from "../../report/finding.js";
import { MASK } from "../../report/redact.js";
import { shower, type Show } from "./shown.js";
import { invalidNames, summaryOf } from "./summary.js";
import type { Evaluation } from "./workspace.js";

// The JSON of the Python envctl 2.5.1, key for key.

export async function contextJson({ project, contract, sourceOptions }: Evaluation) {
  const settings = await readSettings(sourceOptions);
  const { binding, id, slug, key, remote, folder } = await identify(project, contract, settings);
  return {
    binding_source: binding,
    display_name: `${slug} (${id})`,
    project_id: id,
    project_key: key,
    project_slug: slug,
    repo_contract_path: join(project.root, contract.file),
    repo_env_path: join(project.root, project.directory, settings.envFilename),
    // A token may stand in a URL as its user alone, except over SSH.
    repo_remote: remote?.replace(/^(?!ssh:\/\/[^:]*@)(\w[\w+]*:\/\/).*@/, `$1${MASK}@`) ?? null,
    repo_root: project.root,
    vault_project_dir: folder,
    vault_state_path: join(folder, "state.json"),
    vault_values_path: join(folder, "values.env"),
  };
}

export function valueJson(item: Resolved, show: Show) {
  const { variable, fault, error, sensitive, entry } = item;
  return {
    detail: fault?.detail ?? null,
    expansion_error: error ? { detail: error.detail, kind: error.kind } : null,
    expansion_refs: item.references,
    expansion_status: item.status,
    key: variable.name,
    masked: sensitive,
    raw_value: sensitive ? null : show({ value: entry.value, sensitive }),
    source: item.source,
    valid: !fault,
    value: show(item),
  };
}

export function reportJson(resolution: Resolution) {
  const show = shower(resolution);
  const invalid = invalidNames(resolution);
  return {
    invalid_keys: invalid,
    is_valid: resolution.missing.length + invalid.length === 0,
    missing_required: resolution.missing,
    unknown_keys: resolution.unknown.map(({ name }) => name),
    values: Object.fromEntries(Array.from(resolution.values, ([name, item]) => [name, valueJson(item, show)])),
  };
}

export function selectionJson(selection: Selection | undefined) {
  const named = (kind: Selection["kind"]) => (selection?.kind === kind ? selection.name : null);
  return { mode: selection?.kind ?? "full", group: named("group"), set: named("set"), var: named("var") };
}

/** The actions are the Python envctl's commands, for those who run both; `findings` has our own remedies. */
function problemsJson({ values, missing, unknown }: Resolution) {
  const problem = (key: string, kind: string, message: string, ...actions: string[]) => ({
    actions,
    key,
    kind,
    message,
  });
  const set = (name: string) => `envctl set ${name} <value>`;
  const inspect = (name: string) => `envctl inspect ${name}`;
  const invalid = [...values].flatMap(([name, { fault, error }]) => {
    if (!error) return fault ? [problem(name, "invalid_value", fault.detail, set(name), inspect(name))] : [];
    const actions = error.lacking === undefined ? [inspect(name)] : [inspect(error.lacking), set(error.lacking)];
    return [problem(name, "expansion_reference_error", error.detail, ...actions)];
  });
  return [
    ...missing.map((name) => problem(name, "missing_required", "missing required value", "envctl fill", set(name))),
    ...invalid,
    ...unknown.map(({ name }) =>
      problem(name, "unknown_key", "unknown key", "envctl vault prune", "remove manually from the active profile"),
    ),
  ];
}

export function warningsJson(findings: readonly Finding[]): object[] {
  return findings
    .filter(({ severity }) => severity === "warning")
    .map(({ rule, scope = "", variable, message }) => {
      if (scope === "group" || scope === "required") return { key: variable, deprecated_field: scope, message };
      return { kind: /^[a-z]+(_[a-z]+)+$/.test(scope) ? scope : rule.replace("-", "_"), message };
    });
}

/** What `check` and `inspect` share. */
export async function resolutionJson(evaluation: Evaluation) {
  const { resolution, sources, findings } = evaluation;
  return {
    active_profile: sources.profile,
    context: await contextJson(evaluation),
    problems: problemsJson(resolution),
    report: reportJson(resolution),
    summary: summaryOf(resolution),
    warnings: warningsJson(findings),
  };
}
