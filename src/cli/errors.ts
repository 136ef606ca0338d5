import { codeOf, Failure, messageOf } from "../report/failure.js";
import { findingsJson } from "../report/json.js";
import { printable, renderFindings } from "../report/text.js";
import { DetailedFailure } from "./detailed-failure.js";
import { UsageError, type Arguments, type Program } from "./program.js";
import { hasColour, print, printError, printJson } from "./terminal.js";

/** `args` is undefined when the command line itself could not be read. */
export async function printFailure(program: Program, args: Arguments | undefined, error: unknown): Promise<void> {
  const message = messageOf(error);
  if (error instanceof UsageError) {
    printError(`Error: ${printable(message)}\nSee \`${program.name} --help\`.`);
    return;
  }

  const findings = error instanceof Failure ? error.findings : [];
  const output = args?.has("json") ? "json" : args?.value("output");
  const debug = Boolean(process.env.ENVCTL_DEBUG) || args?.has("debug-errors");
  if (args && output === "json") {
    printJson({
      ok: false,
      command: `${program.name} ${args.command}`,
      error: {
        type: error instanceof Failure ? error.type : "ExecutionError",
        message,
        ...(error instanceof DetailedFailure && { details: error.details }),
        findings: findingsJson(findings),
      },
    });
  } else if (findings.length > 0 && (output === "sarif" || output === "markdown")) {
    print(await (await import("./findings.js")).renderFindingsAs(output, findings));
    printError(`Error: ${printable(message)}`);
  } else {
    if (findings.length > 0) printError(`${renderFindings(findings, { colour: hasColour("stderr") }).trimEnd()}\n\n`);
    const unexpected = !(error instanceof Failure) && codeOf(error) === undefined && !debug;
    const lines = message.split("\n").map(printable).join("\n");
    printError(`Error: ${lines}${unexpected ? "\nSet ENVCTL_DEBUG=1 to see where this happened." : ""}`);
  }
  if (debug) console.error(error);
}
