import { columns } from "../../report/text.js";
import { shortSha, utc } from "../../report/verdict.js";
import type { ListedStack } from "../../stack/list.js";

export function stackTable(stacks: readonly ListedStack[]): string {
  const rows = stacks.map(({ id, status, pr, branch, commit, url, expires, worktree }) => [
    id,
    status,
    pr === undefined ? branch : `#${pr}`,
    shortSha(commit) || "-",
    url ?? "-",
    expires === undefined ? "-" : utc(expires),
    worktree,
  ]);
  return columns([["ID", "STATUS", "PR OR BRANCH", "COMMIT", "URL", "EXPIRES", "WORKTREE"], ...rows]).replace(
    /^ {2}/gm,
    "",
  );
}
