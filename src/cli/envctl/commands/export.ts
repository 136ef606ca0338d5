import type { Contract } from "../../../contract/model.js";
import { spell } from "../../../source/dotenv-value.js";
import { warningsJson } from "../json.js";
import type { Options } from "../options.js";
import { printResult } from "../output.js";
import { checkedValues } from "../projection.js";

type Values = ReadonlyMap<string, string>;

export async function run(options: Options): Promise<number> {
  const { values, contract, sources, findings } = await checkedValues(options);
  const format = options.args.value("format") ?? "shell";
  const rendered = format === "shell" ? asShell(values) : asDotenv(values, contract);
  return printResult(options, {
    ok: true,
    findings,
    data: () => ({
      active_profile: sources.profile,
      format,
      values: Object.fromEntries(values),
      rendered,
      warnings: warningsJson(findings),
    }),
    text: () => rendered,
  });
}

function asShell(values: Values): string {
  return Array.from(values, ([name, value]) => `export ${name}='${value.replaceAll("'", `'"'"'`)}'\n`).join("");
}

/** Variables without a group come first, and then a block for each group. */
function asDotenv(values: Values, { variables }: Contract): string {
  const blocks = new Map<string, string>();
  for (const [name, value] of values) {
    const group = variables.get(name)?.groups[0]?.replace(/[\s\p{Cc}]+/gu, " ") ?? "";
    blocks.set(group, `${blocks.get(group) ?? (group && `# ${group}\n\n`)}${name}=${dotenvSpelling(value)}\n`);
  }
  return [...blocks.keys()]
    .sort()
    .map((group) => blocks.get(group))
    .join("\n");
}

/** In double quotes as the Python envctl writes it, unless that needs an escape, which loaders read differently. */
function dotenvSpelling(value: string): string {
  const spelt = spell(value);
  const isPlain = !/["\\$`]/.test(value) && spelt.startsWith("'");
  return value === "" || isPlain ? `"${value}"` : spelt;
}
