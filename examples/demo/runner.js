import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";

const BUNDLES = resolve(import.meta.dirname, "../../dist/wt-action");

/** Commits `app`, and `change` on top as pull request 42, and checks out their merge as GitHub does. Gives the event. */
export function checkOut(workspace, app, change) {
  const settings = [
    "-c",
    "user.name=Demo",
    "-c",
    "user.email=demo@example.com",
    "-c",
    "commit.gpgsign=false",
    "-c",
    "core.hooksPath=none",
  ];
  const git = (...args) => execFileSync("git", [...settings, ...args], { cwd: workspace, encoding: "utf8" }).trim();
  const commit = (folder, message) => {
    cpSync(folder, workspace, { recursive: true });
    git("add", "-A");
    git("commit", "-qm", message);
    return git("rev-parse", "HEAD");
  };
  mkdirSync(workspace, { recursive: true });
  git("init", "-q", "-b", "main");
  const base = commit(app, "Open the shop");
  git("switch", "-qc", "stock");
  const head = commit(change, "Show the stock, and prices in a currency");
  git("switch", "-q", "--detach", "main");
  git("merge", "-q", "--no-ff", "--no-edit", "stock");

  const repo = { id: 1, full_name: "acme/shop", default_branch: "main" };
  const pull = { number: 42, state: "open", user: { login: "acme" }, labels: [] };
  return {
    action: "opened",
    number: 42,
    repository: repo,
    pull_request: { ...pull, base: { ref: "main", sha: base, repo }, head: { ref: "stock", sha: head, repo } },
  };
}

/** A job that runs the action's real bundles the way GitHub's runner does. */
export function createJob({ workspace, temp, event, api, env, log }) {
  const file = (name, content = "") => {
    writeFileSync(join(temp, name), content);
    return join(temp, name);
  };
  mkdirSync(temp, { recursive: true });
  const jobEnv = {
    ...env,
    "INPUT_GITHUB-TOKEN": "demo-token",
    GITHUB_ACTIONS: "true",
    GITHUB_API_URL: api,
    GITHUB_GRAPHQL_URL: `${api}/graphql`,
    GITHUB_SERVER_URL: "https://github.com",
    GITHUB_REPOSITORY: "acme/shop",
    GITHUB_RUN_ID: "1",
    GITHUB_EVENT_NAME: "pull_request",
    GITHUB_EVENT_PATH: file("event.json", JSON.stringify(event)),
    GITHUB_WORKSPACE: workspace,
    GITHUB_OUTPUT: file("output"),
    GITHUB_STATE: file("state"),
    GITHUB_ENV: file("env"),
    GITHUB_STEP_SUMMARY: file("summary"),
    RUNNER_TEMP: temp,
  };

  async function step(name, stepEnv) {
    const child = spawn(process.execPath, [join(BUNDLES, name)], {
      cwd: workspace,
      env: { ...jobEnv, ...stepEnv },
      stdio: ["ignore", "pipe", "inherit"],
    });
    createInterface(child.stdout).on("line", (line) => line.startsWith("::") || log(line));
    const [code] = await once(child, "close");
    return code;
  }
  const state = () => Object.fromEntries(entries(jobEnv.GITHUB_STATE).map(([name, value]) => [`STATE_${name}`, value]));
  return {
    main: async () => ({ code: await step("main.js"), outputs: Object.fromEntries(entries(jobEnv.GITHUB_OUTPUT)) }),
    post: () => step("post.js", state()),
  };
}

function entries(file) {
  return [...readFileSync(file, "utf8").matchAll(/^(.+?)<<(.+)\n([^]*?)\n\2$/gm)].map(([, name, , value]) => [
    name,
    value,
  ]);
}
