import { join } from "node:path";
import { groupsOf } from "../../../contract/selection.js";
import { valuesPath } from "../../../contract/vault/identity.js";
import { printable } from "../../../report/text.js";
import { UsageError } from "../../program.js";
import { resolutionJson, selectionJson } from "../json.js";
import type { Options } from "../options.js";
import { paragraphs, printResult } from "../output.js";
import { inLine, shower } from "../shown.js";
import { headingText } from "../summary.js";
import { evaluate, openWorkspace, type Evaluation } from "../workspace.js";

const VIEWS = ["contracts", "sets", "groups"] as const;

export async function run(options: Options): Promise<number> {
  const views = VIEWS.filter((view) => options.args.has(view));
  if (options.args.operands.length > 0) {
    if (views.length > 0) throw new UsageError(`\`--${views.join("`, `--")}\` cannot go with a variable's name.`);
    return (await import("./explain.js")).run(options);
  }
  const evaluation = await evaluate(await openWorkspace(options), options);
  const { imports, sets, variables } = evaluation.contract;
  const indexes = { contracts: imports, sets, groups: groupsOf(variables) };
  return printResult(options, {
    ok: true,
    findings: evaluation.findings,
    data: () => inspectionJson(evaluation, options),
    text: (rendered) =>
      views.length > 0
        ? paragraphs(...views.map((view) => indexText(view, indexes[view])))
        : paragraphs(headingText(evaluation, options.selection), valuesText(evaluation), rendered),
  });
}

type Index = ReadonlyMap<string, Iterable<string>>;

function sorted(index: Index): [string, string[]][] {
  return [...index.keys()].sort().map((name) => [name, [...(index.get(name) ?? [])].sort()]);
}

function indexText(title: string, index: Index): string {
  const lines = sorted(index).map(
    ([name, members]) => `  ${name}${members.length > 0 ? ": " : ""}${members.join(", ")}`,
  );
  return printable([`${title}:${lines.length > 0 ? "" : " none"}`, ...lines].join("\n"));
}

function valuesText({ resolution }: Evaluation): string {
  const show = shower(resolution);
  const lines = Array.from(
    resolution.values,
    ([name, item]) => `  ${name} = ${inLine(show(item))} (${item.source}${item.fault ? ", invalid" : ""})`,
  );
  return printable([...lines, ...resolution.missing.map((name) => `  ${name} is missing`)].join("\n"));
}

async function inspectionJson(evaluation: Evaluation, options: Options) {
  const data = await resolutionJson(evaluation);
  const { context, active_profile: profile } = data;
  const { contract, project } = evaluation;
  const absolute = (file: string) => join(project.root, file);
  const groups = groupsOf(contract.variables);
  return {
    ...data,
    ...(options.args.command === "doctor" && {
      warnings: [...data.warnings, { kind: "deprecated_command", message: "`doctor` is an older name for `inspect`." }],
    }),
    project: {
      repo_root: context.repo_root,
      project_slug: context.project_slug,
      project_id: context.project_id,
      binding_source: context.binding_source,
      vault_dir: context.vault_project_dir,
    },
    runtime: {
      active_profile: profile,
      selection: selectionJson(options.selection),
      contract_path: context.repo_contract_path,
      values_path: valuesPath({ folder: context.vault_project_dir }, profile),
    },
    contract_graph: {
      root_path: context.repo_contract_path,
      contract_paths: [...contract.imports.keys()].map(absolute),
      contracts_total: contract.imports.size,
      variables_total: contract.variables.size,
      sets_total: contract.sets.size,
      groups_total: groups.size,
      import_graph: Object.fromEntries(
        Array.from(contract.imports, ([file, imported]) => [absolute(file), imported.map(absolute)]),
      ),
      declared_in: Object.fromEntries(Array.from(contract.variables, ([name, { at }]) => [name, absolute(at.file)])),
      sets_index: Object.fromEntries(sorted(contract.sets)),
      groups_index: Object.fromEntries(sorted(groups)),
    },
    variables: data.report.values,
  };
}
