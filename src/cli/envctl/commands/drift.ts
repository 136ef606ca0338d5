import { ANYONE } from "../../../pipeline/check.js";
import { reviewDrift } from "../../../pipeline/drift.js";
import { localSubject } from "../../../pipeline/subject.js";
import { fails } from "../../../report/finding.js";
import { renderText } from "../../../report/text.js";
import { baseOption } from "../../base.js";
import { hasColour, print } from "../../terminal.js";
import type { Options } from "../options.js";
import { printResult } from "../output.js";
import { openWorkspace } from "../workspace.js";

export async function run(options: Options): Promise<number> {
  const { project, contractPath, configPath, sourceOptions } = await openWorkspace(options);
  // Git lists the files while the contract is read. A failure is met again where the list is used.
  project.tree.list().catch(() => undefined);
  const [subject, base] = await Promise.all([
    // Only the comment names the commit.
    options.output === "markdown" ? localSubject(project) : ANYONE,
    baseOption(project, options.args.value("base")),
  ]);
  const report = await reviewDrift({
    ...sourceOptions,
    contract: contractPath,
    config: configPath,
    project,
    subject,
    base,
  });
  const { findings, environments } = report;
  const ok = !fails(findings, options.failOn);
  if (options.output === "markdown") {
    print((await import("../../../report/markdown.js")).renderComment(report));
    return ok ? 0 : 1;
  }
  return printResult(options, {
    ok,
    findings,
    data: () => ({ base: report.base ?? null, environments: environments ?? null }),
    text: () => renderText(report, { colour: hasColour("stdout") }),
  });
}
