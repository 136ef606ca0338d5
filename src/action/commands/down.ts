import { whyUnwanted } from "../../github/wanted.js";
import { emptyReport } from "../../pipeline/empty-report.js";
import { stackId } from "../../plan/id.js";
import { subjectOf, type Context, type Outcome } from "../context.js";
import { announceEnd } from "../preview.js";

/** Removes every start of this pull request's stack. It goes by labels, so it needs no checkout and no config. */
export async function down(context: Context): Promise<Outcome> {
  const { inputs, pulls, log } = context;
  const [pull] = pulls;
  const subject = subjectOf(context, pull);
  const id = stackId(subject);
  const outcome = { report: emptyReport(subject) };
  if (inputs["dry-run"]) {
    log.info(`Would remove the stack ${id}.`);
    return outcome;
  }
  const { removeAndTell } = await import("../remove.js");
  const removed = await removeAndTell({ id }, log);
  // Something else may have removed the preview, and left its link standing.
  if (inputs.preview === "host" || removed.some(({ lifetime }) => lifetime === "host")) {
    await announceEnd(context, { id, ...subject }, (pull && whyUnwanted(pull, inputs.label)) ?? "it was taken down");
  }
  return outcome;
}
