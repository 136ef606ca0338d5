import { checkConfig } from "../../../pipeline/check.js";
import { fails } from "../../../report/finding.js";
import { UsageError } from "../../program.js";
import type { Options } from "../options.js";
import { paragraphs, printResult } from "../output.js";
import { headingText } from "../summary.js";
import { evaluate, openWorkspace } from "../workspace.js";

export async function run(options: Options): Promise<number> {
  const misplaced = ["base", "pr"].find((option) => options.args.has(option));
  if (misplaced)
    throw new UsageError(`\`envctl check\` takes \`--${misplaced}\` only with \`--dry-run\`. See \`envctl drift\`.`);
  const workspace = await openWorkspace(options);
  const evaluation = await evaluate(workspace, options, await checkConfig(workspace.project, workspace.configPath));
  const { findings } = evaluation;
  const ok = !fails(findings, options.failOn);
  return printResult(options, {
    ok,
    findings,
    async data() {
      const { resolutionJson, selectionJson } = await import("../json.js");
      return { ...(await resolutionJson(evaluation)), selection: selectionJson(options.selection) };
    },
    text(rendered) {
      const satisfied = ok && !fails(findings, "error");
      const verdict = satisfied
        ? "[OK] Environment contract satisfied"
        : "[ERROR] Environment contract is not satisfied";
      return paragraphs(headingText(evaluation, options.selection), rendered, verdict);
    },
  });
}
