import { type Finding, finding } from "../report/finding.js";
import type { Plan } from "./model.js";

/** What keeps a plan from being published as its lifetime asks. */
export function publishingProblems(plan: Plan): Finding[] {
  if (plan.lifetime === "job") return [];
  const error = (details: Parameters<typeof finding>[1]) => finding("config-error", details);
  const problems: Finding[] = [];
  if (plan.preview === undefined) {
    const message = `\`preview: ${plan.lifetime}\` needs a service to show, and the stack has none.`;
    problems.push(error({ file: plan.file, message, fix: "Name one in the `preview` key of `wt.stack.yaml`." }));
  }
  if (plan.lifetime === "tunnel") return problems;

  for (const { name, at } of plan.services.filter(({ kind }) => kind === "process")) {
    const message = `\`${name}\` is a process, which ends with the job, so it cannot be part of a lasting preview.`;
    const fix = `Add an \`image\` to \`${name}\` for it to run in, such as \`image: node:24\`, or a \`build\`.`;
    problems.push(error({ ...at, message, fix }));
  }
  for (const { what, ...at } of plan.compose?.escapes ?? []) {
    const message = `A lasting preview shares its host, so it may not reach outside itself: ${what}.`;
    problems.push(error({ ...at, message, fix: "Leave that out, in an override file or behind a profile." }));
  }
  return problems;
}
