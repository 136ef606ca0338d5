import { review } from "../../../pipeline/review.js";
import { localSubject } from "../../../pipeline/subject.js";
import { baseOption } from "../../base.js";
import { printPlan, prOption } from "../../plan.js";
import type { Options } from "../options.js";
import { openWorkspace } from "../workspace.js";

export async function run(options: Options): Promise<number> {
  const { args, selection, output, failOn } = options;
  const pr = prOption(args.value("pr"));
  const { project, contractPath, configPath, sourceOptions } = await openWorkspace(options);
  const [subject, base] = await Promise.all([localSubject(project, { pr }), baseOption(project, args.value("base"))]);
  const paths = { contract: contractPath, config: configPath };
  const reviewed = await review({ ...sourceOptions, ...paths, project, subject, base, selection, stack: "auto" });
  return printPlan(reviewed, { command: "plan", output, failOn });
}
