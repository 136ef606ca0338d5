import { finding, type Finding, type Place } from "../report/finding.js";

/** Something wrong with a file, before it is known which rule the file falls under. */
export interface Problem extends Place {
  level: "error" | "warning";
  message: string;
  fix: string;
}

export function asFindings(problems: readonly Problem[], kind: "contract" | "config"): Finding[] {
  return problems.map(({ level, ...details }) => finding(`${kind}-${level}`, details));
}
