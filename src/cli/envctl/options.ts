import { FAIL_ON, type FailOn } from "../../report/finding.js";
import type { Selection } from "../../contract/model.js";
import { UsageError, type Arguments } from "../program.js";

export const OUTPUTS = ["text", "json", "markdown", "sarif"] as const;
export type Output = (typeof OUTPUTS)[number];

/** What every envctl command is called with. A command reads the options that only it takes from `args`. */
export interface Options {
  args: Arguments;
  output: Output;
  failOn: FailOn;
  /** `-C`, as typed. */
  directory?: string;
  profile?: string;
  dotenv: readonly string[];
  selection?: Selection;
}

export function readOptions(args: Arguments): Options {
  const output = OUTPUTS.find((name) => name === args.value("output"));
  if (args.has("json") && output !== undefined && output !== "json") {
    throw new UsageError(`\`--json\` contradicts \`--output ${output}\`.`);
  }
  const selections = (["group", "set", "var"] as const).flatMap((kind) =>
    args.values(kind).map((name) => ({ kind, name: name.trim() })),
  );
  if (selections.length > 1) throw new UsageError("Give only one `--group`, `--set` or `--var`.");
  return {
    args,
    output: args.has("json") ? "json" : (output ?? "text"),
    failOn: FAIL_ON.find((name) => name === args.value("fail-on")) ?? "error",
    directory: args.value("directory"),
    profile: args.value("profile"),
    dotenv: args.values("dotenv"),
    selection: selections.find(({ name }) => name !== ""),
  };
}
