import { Failure } from "../../report/failure.js";
import { fails } from "../../report/finding.js";
import { renderFindings } from "../../report/text.js";
import { DetailedFailure } from "../detailed-failure.js";
import { hasColour, printError } from "../terminal.js";
import { reportJson, selectionJson } from "./json.js";
import type { Options } from "./options.js";
import { evaluate, openWorkspace, type Evaluation } from "./workspace.js";

/** The values to hand to another program, in the order of their names. Throws unless they pass `check`. */
export async function checkedValues(options: Options): Promise<Evaluation & { values: Map<string, string> }> {
  const evaluation = await evaluate(await openWorkspace(options), options);
  const { findings, resolution, sources } = evaluation;
  if (fails(findings, "error")) {
    throw new DetailedFailure(
      "The environment contract is not satisfied.",
      { type: "ValidationError", findings },
      {
        operation: options.args.command,
        active_profile: sources.profile,
        selection: selectionJson(options.selection),
        report: reportJson(resolution),
        suggested_actions: ["envctl check"],
      },
    );
  }
  const values = new Map(Array.from(resolution.values, ([name, { value }]) => [name, value]));
  for (const [name, value] of values) {
    if (!value.includes("\0")) continue;
    const message = `\`${name}\` holds a zero byte, which no environment can. Encode it, as base64 for example.`;
    throw new Failure(message, { type: "ValidationError" });
  }
  if (options.output === "text") printError(renderFindings(findings, { colour: hasColour("stderr") }));
  return { ...evaluation, values };
}
