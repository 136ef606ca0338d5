import { unwantedNow } from "../../github/wanted.js";
import { emptyReport } from "../../pipeline/empty-report.js";
import { finding } from "../../report/finding.js";
import { subjectOf, type Context, type Outcome } from "../context.js";
import { announceEnd } from "../preview.js";

/** Removes the repository's stacks that are closed, expired or half-made. It needs no checkout and no config. */
export async function prune(context: Context): Promise<Outcome> {
  const { inputs, event, github, log } = context;
  const [pruning, { removalOptions }] = await Promise.all([import("../../stack/prune.js"), import("../remove.js")]);
  const dryRun = inputs["dry-run"];
  const whyUnwanted = unwantedNow(github, inputs.label);
  const pruned = await pruning.prune({
    ...removalOptions(log, { lasting: true }),
    repository: event.repository,
    dryRun,
    whyUnwanted,
  });

  const phrases = pruning.phrasesOf(pruned);
  for (const phrase of phrases) log.info(`${dryRun ? "Would remove" : "Removed"} ${phrase}.`);
  if (phrases.length === 0) log.info("There is nothing to prune.");
  for (const warning of pruned.warnings) log.annotate("warning", warning);
  for (const stack of pruned.stacks) if (stack.wasLive && !dryRun) await announceEnd(context, stack, stack.reason);

  const findings = pruned.failures.map((message) => finding("stack-failed", { message }));
  return { report: { ...emptyReport(subjectOf(context, undefined)), findings } };
}
