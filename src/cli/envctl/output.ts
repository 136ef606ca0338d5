import type { Finding } from "../../report/finding.js";
import { findingsJson } from "../../report/json.js";
import { renderFindings } from "../../report/text.js";
import { renderFindingsAs } from "../findings.js";
import { hasColour, print, printJson } from "../terminal.js";
import type { Options } from "./options.js";

export interface Result {
  ok: boolean;
  findings: readonly Finding[];
  /** The keys of `data` beside `findings`. Like `text`, it is called only when that output is asked for. */
  data: () => object | Promise<object>;
  /** `findings` is their rendering, which is empty when there are none. */
  text: (findings: string) => string | Promise<string>;
}

/** Prints a command's result in the format that was asked for, and gives the exit code. */
export async function printResult({ args, output }: Options, { ok, findings, data, text }: Result): Promise<number> {
  if (output === "json") {
    printJson({ ok, command: args.command, data: { ...(await data()), findings: findingsJson(findings) } });
  } else if (output === "text") print(await text(renderFindings(findings, { colour: hasColour("stdout") })));
  else print(await renderFindingsAs(output, findings));
  return ok ? 0 : 1;
}

/** Joins the parts that are there, with a blank line between them. */
export function paragraphs(...parts: readonly (string | false | undefined)[]): string {
  return parts.filter(Boolean).join("\n\n");
}
