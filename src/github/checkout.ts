import { git } from "../source/git.js";
import type { Project } from "../source/tree.js";

export interface Commit {
  sha: string;
  parents: string[];
}

/** The commit that is checked out. Its object names its parents even where a shallow clone hides them from `git log`. */
export async function checkedOut({ root, git: hasGit }: Project): Promise<Commit | undefined> {
  const object = hasGit ? await git(root, ["cat-file", "--batch"], { input: "HEAD\n" }) : undefined;
  const header = object?.split("\n\n", 1)[0] ?? "";
  const sha = /^([\da-f]+) commit /.exec(header)?.[1];
  if (sha === undefined) return undefined;
  return { sha, parents: [...header.matchAll(/^parent ([\da-f]+)$/gm)].flatMap((match) => match[1] ?? []) };
}

export interface Credentials {
  server: string;
  token: string;
}

/** Fetches one commit, branch or tag from `origin`, and gives its commit. Undefined if git cannot. */
export async function fetchCommit({ root }: Project, ref: string, { server, token }: Credentials) {
  // A depth would cut the history of a full clone short for the job's later steps.
  const isShallow = (await git(root, ["rev-parse", "--is-shallow-repository"])) === "true";
  const depth = isShallow ? ["--depth=1"] : [];
  const header = `http.${server}/.extraheader`;
  const basic = Buffer.from(`x-access-token:${token}`).toString("base64");
  // These reach git through its environment. The empty value drops the checkout's own header: GitHub refuses two.
  const authorisation = [
    [header, ""],
    [header, `AUTHORIZATION: basic ${basic}`],
  ] as const;
  const limits = [
    ["http.lowSpeedLimit", "1"],
    ["http.lowSpeedTime", "30"],
    ["gc.auto", "0"],
    ["maintenance.auto", "false"],
  ] as const;
  // With a partial clone's own filter, the commit would come without the files that it is fetched for.
  const whole = ["--no-filter", "--no-tags", "--no-recurse-submodules"];
  const args = ["fetch", "--quiet", ...whole, ...depth, "--", "origin", ref];
  const fetched = await git(root, args, { config: [...limits, ...(token ? authorisation : [])] });
  return fetched === undefined ? undefined : await git(root, ["rev-parse", "--verify", "FETCH_HEAD^{commit}"]);
}
