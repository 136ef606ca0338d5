import { join } from "node:path";
import { describeCondition } from "../../../contract/condition.js";
import { didYouMean } from "../../../contract/hints.js";
import { needsValue, type Variable } from "../../../contract/model.js";
import { layersOf } from "../../../contract/resolve.js";
import { boundText } from "../../../contract/types.js";
import { Failure } from "../../../report/failure.js";
import { printable } from "../../../report/text.js";
import { placeText } from "../../../report/verdict.js";
import { DetailedFailure } from "../../detailed-failure.js";
import { print } from "../../terminal.js";
import { contextJson, valueJson, warningsJson } from "../json.js";
import type { Options } from "../options.js";
import { paragraphs, printResult } from "../output.js";
import { inLine, shower } from "../shown.js";
import { evaluate, openWorkspace, type Evaluation } from "../workspace.js";

export async function run(options: Options): Promise<number> {
  const [name = ""] = options.args.operands;
  const evaluation = await evaluate(await openWorkspace(options), {});
  const { contract, resolution, project } = evaluation;
  const variable = contract.variables.get(name);
  if (!variable) {
    const hint = didYouMean(name, contract.variables.keys());
    throw new Failure(`The contract does not declare \`${name}\`.${hint}`, { type: "ValidationError" });
  }

  const findings = evaluation.findings.filter((item) => item.variable === name);
  const sources = sourcesTried(evaluation, name);
  const sets = [...contract.sets].flatMap(([set, members]) => (members.has(name) ? set : [])).sort();
  const show = shower(resolution);
  const item = resolution.values.get(name);
  const fallback = variable.default === undefined ? undefined : show({ ...variable, value: variable.default });
  const explanation = printable(
    paragraphs(
      item ? `${name} = ${inLine(show(item))}` : `${name} has no value`,
      declarationText(variable, fallback, sets),
      ["Sources, in the order tried:", ...sources.map(({ label, status }) => `  ${status.padEnd(10)}  ${label}`)].join(
        "\n",
      ),
    ),
  );

  if (resolution.missing.includes(name)) {
    if (options.output === "text") print(`${explanation}\n\n`);
    throw new DetailedFailure(`\`${name}\` has no value.`, { type: "ValidationError", findings }, { sources });
  }
  return printResult(options, {
    ok: true,
    findings,
    data: async () => ({
      active_profile: evaluation.sources.profile,
      context: await contextJson(evaluation),
      item: item ? valueJson(item, show) : null,
      contract: {
        declared_in: join(project.root, variable.at.file),
        type: variable.type,
        format: variable.format ?? null,
        sets,
        groups: variable.groups,
        default: fallback ?? null,
        sensitive: variable.sensitive,
      },
      sources,
      warnings: warningsJson(findings),
    }),
    text: (rendered) => paragraphs(explanation, rendered),
  });
}

function sourcesTried({ contract, sources }: Evaluation, name: string) {
  const layers = layersOf(contract, sources);
  const winner = layers.find(({ entries }) => entries.has(name));
  return layers.map((layer) => {
    const entry = layer.entries.get(name);
    return {
      source: layer.source,
      label: entry?.line === undefined ? layer.label : `${layer.label}, line ${entry.line}`,
      status: layer === winner ? "won" : entry ? "overridden" : "unset",
    };
  });
}

function declarationText(variable: Variable, fallback: string | undefined, sets: readonly string[]): string {
  const { requiredWhen, deprecated } = variable;
  const yesOrNo = (flag: boolean) => (flag ? "yes" : "no");
  const fields = {
    declared: placeText(variable.at),
    description: variable.description,
    type: variable.type,
    format: variable.format,
    required: requiredWhen ? `when ${describeCondition(requiredWhen)}` : yesOrNo(needsValue(variable)),
    sensitive: yesOrNo(variable.sensitive),
    default: fallback === undefined ? undefined : inLine(fallback),
    choices: variable.choices?.join(", "),
    pattern: variable.pattern,
    min: variable.min && boundText(variable, variable.min),
    max: variable.max && boundText(variable, variable.max),
    minLength: variable.minLength,
    schemes: variable.schemes?.join(", "),
    deprecated: deprecated === "" ? "yes" : deprecated,
    renamedFrom: variable.renamedFrom.join(", "),
    provider: variable.provider,
    groups: variable.groups.join(", "),
    sets: sets.join(", "),
  };
  return Object.entries(fields)
    .flatMap(([field, value = ""]) => (value === "" ? [] : `  ${field}: ${value}`))
    .join("\n");
}
