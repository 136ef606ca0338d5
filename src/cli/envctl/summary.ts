import type { Selection } from "../../contract/model.js";
import type { Resolution } from "../../contract/values.js";
import { printable } from "../../report/text.js";
import type { Evaluation } from "./workspace.js";

export function invalidNames({ values }: Resolution): string[] {
  return [...values.values()].filter(({ fault }) => fault).map(({ variable }) => variable.name);
}

/** As the Python envctl counts: a missing variable is invalid, and an absent optional one is nothing. */
export function summaryOf(resolution: Resolution) {
  const total = resolution.values.size + resolution.missing.length;
  const invalid = resolution.missing.length + invalidNames(resolution).length;
  return { total, valid: total - invalid, invalid, unknown: resolution.unknown.length };
}

/** What was checked, and how it came out. */
export function headingText({ contract, sources, resolution }: Evaluation, selection: Selection | undefined): string {
  const { total, valid, invalid, unknown } = summaryOf(resolution);
  const missing = resolution.missing.length;
  const lines = [
    `contract: ${contract.file}`,
    `profile: ${sources.profile}`,
    `scope: ${selection ? `${selection.kind}=${selection.name}` : "full contract"}`,
    `variables: ${valid} of ${total} valid, ${missing} missing, ${invalid - missing} invalid, ${unknown} unknown`,
  ];
  return printable(lines.join("\n"));
}
