import { emptyReport } from "../../pipeline/empty-report.js";
import { stackId } from "../../plan/id.js";
import { subjectOf, type Context, type Outcome } from "../context.js";

/** Removes every start of this pull request's stack. It goes by labels, so it needs no checkout and no config. */
export async function down(context: Context): Promise<Outcome> {
  const { inputs, pulls, log } = context;
  const subject = subjectOf(context, pulls[0]);
  const id = stackId(subject);
  if (inputs["dry-run"]) {
    log.info(`Would remove the stack ${id}.`);
  } else {
    const { removeAndTell } = await import("../remove.js");
    await removeAndTell({ id }, log);
  }
  return { report: emptyReport(subject) };
}
