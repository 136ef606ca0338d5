import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, onTestFinished, test } from "vitest";
import { BUNDLES, start } from "../support/commands.js";
import { git, repository, scratch } from "../support/repository.js";

// Emulators such as act, and proxies, give much less than GitHub does. This stand-in has comments and little else.

const contract = (...names) => ({
  ".envctl.yaml": `version: 1\nvariables:\n${names.map((name) => `  ${name}:\n    type: string\n`).join("")}`,
});

/** `answers` maps a path below the repository to a function of the query. */
async function bareGitHub(answers) {
  const comments = [];
  const server = createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, "http://localhost");
    const path = pathname.replace("/api/v3/repos/acme/shop/", "");
    const sent = JSON.parse(Buffer.concat(await request.toArray()).toString() || "{}");
    const routes = {
      "GET issues/7/comments": () => comments,
      "POST issues/7/comments": () =>
        comments[comments.push({ id: 1, user: { login: "github-actions[bot]" }, ...sent }) - 1],
      "PATCH issues/comments/1": () => Object.assign(comments[0], sent),
    };
    const body = (routes[`${request.method} ${path}`] ?? answers[path])?.(searchParams);
    response.writeHead(body ? 200 : 404, { "content-type": "application/json" });
    response.end(JSON.stringify(body ?? { message: "Not Found" }));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void server.close());
  return { comments, url: `http://127.0.0.1:${server.address().port}/api/v3` };
}

/** The test merge of a pull request, one commit deep. `meanwhile` lands on `main` after the branch left it. */
async function pullRequest({ before, change, meanwhile = {}, answers = {}, fetch = ["--depth=1"] }) {
  const origin = repository(before);
  origin.git("config", "uploadpack.allowFilter", "true");
  origin.git("checkout", "-qb", "topic");
  const head = origin.commit(change);
  origin.git("checkout", "-q", "main");
  const base = origin.commit(meanwhile);
  origin.git("checkout", "-qb", "merged");
  origin.git("merge", "-q", "--no-ff", "-m", "Merge", "topic");
  const workspace = join(scratch(), "work");
  git(origin.root, "clone", "-q", ...fetch, pathToFileURL(origin.root).href, workspace);
  const github = await bareGitHub(answers);
  const pull = { number: 7, head: { sha: head }, base: { sha: base } };

  async function run({ payload = { pull_request: pull }, env } = {}) {
    const files = scratch();
    writeFileSync(join(files, "event.json"), JSON.stringify(payload));
    const result = await start(BUNDLES.main, [], {
      cwd: workspace,
      env: {
        "INPUT_GITHUB-TOKEN": "a-token-of-sorts",
        "INPUT_REPORT-FILE": join(files, "report.json"),
        GITHUB_API_URL: github.url,
        GITHUB_REPOSITORY: "acme/shop",
        GITHUB_EVENT_NAME: "pull_request",
        GITHUB_EVENT_PATH: join(files, "event.json"),
        GITHUB_SHA: origin.git("rev-parse", "merged"),
        ...env,
      },
    }).done;
    const report = JSON.parse(readFileSync(join(files, "report.json"), "utf8"));
    const fresh = report.findings.filter(({ existing, rule }) => !existing && rule !== "unused-variable");
    return { ...result, report, found: fresh.map(({ severity, rule, variable }) => `${severity} ${rule} ${variable}`) };
  }
  const cutOff = () => git(workspace, "remote", "set-url", "origin", join(workspace, "gone"));
  return { ...github, origin, workspace, pull, run, cutOff };
}

const ADDS_A_SECRET = { before: contract("OLD"), change: contract("OLD", "NEW") };
const NEW_ONLY = ["error missing-variable NEW", "warning breaking-change NEW"];
const unrelated = { before: contract("OLD"), change: { "notes.txt": "Hello" } };

describe("an event that says little", () => {
  test.each([
    ["only the commits", (pull) => ({ payload: { pull_request: pull } })],
    ["only a number", () => ({ payload: { number: 7, pull_request: {} } })],
    [
      "nulls and odd values",
      () => ({ payload: { before: null, pull_request: { number: "7", user: {}, base: { sha: "x" } } } }),
    ],
    ["nothing but GITHUB_REF", () => ({ payload: {}, env: { GITHUB_REF: "refs/pull/7/merge" } })],
  ])("with %s gets its drift and one comment, and is not taken for a fork's", async (_, event) => {
    const { comments, pull, run } = await pullRequest(ADDS_A_SECRET);
    expect(await run(event(pull))).toMatchObject({ code: 1, stderr: "", found: NEW_ONLY });
    expect(comments).toHaveLength(1);
  });

  test("finds its comment again with no way to ask who it is, and no run id", async () => {
    const { comments, run } = await pullRequest(ADDS_A_SECRET);
    await run();
    expect([(await run()).stdout, comments.length]).toEqual([expect.stringContaining("already up to date"), 1]);
  });

  test("is taken for a fork's where a fork would get secrets", async () => {
    const stack = { "wt.stack.yaml": "version: 1\nservices:\n  web: { run: node server.js }\n" };
    const { run } = await pullRequest({ before: {}, change: stack });
    const { report } = await run({ env: { GITHUB_EVENT_NAME: "pull_request_target" } });
    expect(report.stack).toMatchObject({ status: "skipped", reason: expect.stringContaining("fork") });
  });

  test("of a `workflow_run` needs no pulls endpoint when the number is given", async () => {
    const { comments, pull, run } = await pullRequest(ADDS_A_SECRET);
    const payload = { workflow_run: { head_sha: pull.head.sha, head_repository: { full_name: "acme/shop" } } };
    const result = await run({ payload, env: { GITHUB_EVENT_NAME: "workflow_run", "INPUT_PR-NUMBER": "7" } });
    expect([result.found, comments.length]).toEqual([NEW_ONLY, 1]);
  });
});

describe("a base that git cannot fetch", () => {
  const contents = { "contents/.envctl.yaml": () => ({ content: btoa(contract("OLD")[".envctl.yaml"]) }) };

  test("is read from a contents endpoint that gives only the content", async () => {
    const { run, cutOff } = await pullRequest({ ...ADDS_A_SECRET, answers: contents });
    cutOff();
    expect((await run()).found).toEqual(NEW_ONLY);
  });

  test("is not taken for an empty one when every file answers 404", async () => {
    const { run, cutOff, comments } = await pullRequest(unrelated);
    cutOff();
    const { found, stdout } = await run();
    expect(found.filter((item) => !item.startsWith("notice"))).toEqual(["error missing-variable OLD"]);
    expect(comments[0].body).toContain("the base could not be read");
    expect(stdout).toMatch(/::warning::Nothing was compared.*fetch-depth: 2/);
  });

  test("still excuses old errors when the pull request's list of files can be read", async () => {
    const answers = { "pulls/7/files": () => [{ filename: "notes.txt", status: "added" }] };
    const { run, cutOff } = await pullRequest({ ...unrelated, answers });
    cutOff();
    expect(await run()).toMatchObject({ code: 0, found: [] });
  });

  test("by its id is fetched by its branch", async () => {
    const { run, pull, workspace } = await pullRequest(unrelated);
    git(workspace, "config", "protocol.version", "0");
    rmSync(join(workspace, ".git/refs/remotes"), { recursive: true });
    const payload = {
      pull_request: { ...pull, head: { sha: git(workspace, "rev-parse", "HEAD") }, base: { ref: "main" } },
    };
    expect(await run({ payload })).toMatchObject({ code: 0, report: { base: { sha: pull.base.sha } } });
  });

  test("has its files read through the API in a clone without blobs", async () => {
    const { run, cutOff } = await pullRequest({ ...ADDS_A_SECRET, answers: contents, fetch: ["--filter=blob:none"] });
    cutOff();
    expect((await run()).found).toEqual(NEW_ONLY);
  });
});

test("a shallow clone without blobs fetches the base with its files", async () => {
  const { run } = await pullRequest({ ...ADDS_A_SECRET, fetch: ["--depth=1", "--filter=blob:none"] });
  expect((await run()).found).toEqual(NEW_ONLY);
});

test("links and annotations have the head's line, where `main` has since added lines above it", async () => {
  const [before, meanwhile, change] = [contract("A", "B"), contract("FIRST", "A", "B"), contract("A", "B", "NEW")];
  const { comments, pull, run } = await pullRequest({ before, meanwhile, change });
  expect((await run()).stdout).toMatch(/::error .*file=.envctl.yaml,line=7::`NEW`/);
  expect(comments[0].body).toContain(`/blob/${pull.head.sha}/.envctl.yaml#L7`);
});

test("a pull request that is said to be closed, and no more, gets no new comment", async () => {
  const { comments, run } = await pullRequest({
    ...ADDS_A_SECRET,
    answers: { "pulls/7": () => ({ state: "closed" }) },
  });
  expect([(await run()).found, comments]).toEqual([NEW_ONLY, []]);
});
