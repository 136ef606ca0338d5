import type { Subject } from "../config/model.js";
import type { Report } from "../report/report.js";
import type { Base } from "../source/tree.js";

export function emptyReport({ repository, pr, sha, key }: Subject, base?: Base): Report {
  return { version: 1, findings: [], repository, pr, sha, key, base: base && { sha: base.sha, label: base.label } };
}
