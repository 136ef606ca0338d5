import { loadConfig } from "../config/load.js";
import type { Subject } from "../config/model.js";
import type { Finding } from "../report/finding.js";
import type { Project } from "../source/tree.js";

/** Whether a config is sound does not depend on whose stack it is, so there is no need to ask git. */
export const ANYONE: Subject = {
  repository: "owner/app",
  pr: 1,
  branch: "feature",
  defaultBranch: "main",
  sha: "0".repeat(40),
  key: "",
};

/** What `envctl check` has to say of the stack config, if there is one. `path` is from the project's folder. */
export async function checkConfig(project: Project, path: string | undefined): Promise<Finding[]> {
  return (await loadConfig({ project, subject: ANYONE }, { path })).findings;
}
