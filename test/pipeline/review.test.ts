import { describe, expect, test } from "vitest";
import { envctl } from "../support/commands.js";
import { repository } from "../support/repository.js";

const contract = (variables, rest = "") => ({
  ".envctl.yaml": `variables:\n${variables.replace(/^/gm, "  ")}\n${rest}`,
});
const stack = (text) => ({ "wt.stack.yaml": text });
const WEB = "services:\n  web: { run: node . }\n";

/** Plans a branch with `change` on top of `files`, or `files` alone without a base. */
async function plan(files, change, { env, args = [] } = {}) {
  const repo = repository(files);
  if (change) {
    repo.git("switch", "-qc", "feature");
    repo.commit(change);
  }
  const result = await envctl(["plan", "--json", ...(change ? ["--base", "main"] : []), ...args], {
    cwd: repo.root,
    env,
  });
  const { data } = result.json();
  return { ...result, ...data, of: (rule) => data.findings.filter((item) => item.rule === rule) };
}

describe("the contract against what the stack provides", () => {
  test("a value from the stack satisfies it, and wins over the job's own", async () => {
    const files = {
      ...contract("DATABASE_URL: { type: url }\nPORT: { type: port }"),
      ...stack(`databases: { main: }\n${WEB}env: { DATABASE_URL: "{{databases.main.url}}" }`),
    };
    const result = await plan(files, undefined, { env: { DATABASE_URL: "not a url" } });
    expect(result.code).toBe(0);
    expect(result.stack.status).toBe("planned");
  });

  test("a value that only one service gets wrong names that service", async () => {
    const services = "services:\n  web: { run: x }\n  api: { run: x, env: { WORKERS: many } }\nenv: { WORKERS: 2 }\n";
    const result = await plan({ ...contract("WORKERS: { type: int }"), ...stack(services) });
    expect(result.of("invalid-value")).toMatchObject([
      { variable: "WORKERS", message: expect.stringContaining("`api`") },
    ]);
    expect(result.stack.status).toBe("skipped");
  });

  test("a value that one service gets is not missing from the others", async () => {
    const services = "services:\n  cache: { image: redis }\n  web: { run: x, env: { KEY: abc } }\n";
    expect((await plan({ ...contract("KEY: {}"), ...stack(services) })).of("missing-variable")).toEqual([]);
  });

  test("`check` never counts the stack's values", async () => {
    const { root } = repository({ ...contract("KEY: {}"), ...stack(`${WEB}env: { KEY: abc }`) });
    expect((await envctl(["check", "--json"], { cwd: root })).json().data.report.missing_required).toEqual(["KEY"]);
  });
});

describe("with a base", () => {
  test("a value that the base lacked too fails nothing, but keeps the stack from starting", async () => {
    const result = await plan({ ...contract("STRIPE_KEY: {}"), ...stack(WEB) }, { "README.md": "x" });
    expect(result.of("missing-variable")).toMatchObject([{ existing: true }]);
    expect(result.stack).toMatchObject({ status: "skipped", reason: "it needs a value for `STRIPE_KEY`" });
    expect(result.code).toBe(0);
  });

  test.each([
    ["the stack", stack(`${WEB}env: { KEY: abc }`), stack(WEB), []],
    ["a dotenv file", { ".env.ci": "KEY=abc\n" }, { ".env.ci": "" }, ["--dotenv", ".env.ci"]],
  ])("a value that the change takes out of %s is newly missing", async (_, before, after, args) => {
    const result = await plan({ ...contract("KEY: {}"), ...before }, after, { args });
    expect(result.of("missing-variable")[0]).not.toHaveProperty("existing");
    expect(result.code).toBe(1);
  });

  test("a new value that every environment sets is only a warning", async () => {
    const environments = "environments:\n  production: { provides: [OLD, NEW] }\n";
    const result = await plan(
      contract("OLD: { default: a }", environments),
      contract("OLD: { default: a }\nNEW: {}", environments),
    );
    expect(result.of("missing-variable")).toMatchObject([{ variable: "NEW", severity: "warning" }]);
    expect(result.code).toBe(0);
  });

  test("a broken config fails although the base's was broken too", async () => {
    const result = await plan(stack("services:\n  web: { run: x, dependsOn: none }\n"), { "README.md": "x" });
    expect(result.of("config-error")[0]).not.toHaveProperty("existing");
    expect(result.code).toBe(1);
  });

  test("later work on the base is not the branch's change", async () => {
    const repo = repository(contract("A: { default: a }"));
    repo.git("branch", "feature");
    repo.commit(contract("A: { default: a }\nB: { default: b }"));
    repo.git("switch", "-q", "feature");
    expect((await envctl(["plan", "--json", "--base", "main"], { cwd: repo.root })).json().data.findings).toEqual([]);
  });

  test("calling a secret not sensitive does not uncover it", async () => {
    const change = {
      ...contract("TOKEN: { sensitive: false }"),
      ...stack("services:\n  web: { image: s3cr3t-t0ken-value }\n"),
    };
    const result = await plan(contract("TOKEN: {}"), change, { env: { TOKEN: "s3cr3t-t0ken-value" } });
    expect(result.stdout).not.toContain("s3cr3t");
  });

  test("an absent one is not fetched; the command to run is named", async () => {
    const result = await envctl(["plan", "--base", "origin/develop"], { cwd: repository().root });
    expect(result.stderr).toContain("git fetch origin develop:refs/remotes/origin/develop");
    expect(result.code).toBe(1);
  });
});

test("a dry run prints the findings, the stack and the comment, and changes nothing", async () => {
  const repo = repository({
    ...contract("KEY: {}"),
    ...stack(`${WEB}hooks: { setup: touch ran }\nenvFiles: [{ path: .env }]`),
  });
  const { stdout } = await envctl(["--dry-run", "--pr", "7"], { cwd: repo.root });
  expect(stdout).toMatch(/missing-variable[^]*shop-pr-7[^]*The comment would be:[^]*\*\*Environment: 1 error/);
  expect(stdout).toMatch(/^[\n -~]*$/);
  expect(repo.git("status", "--porcelain", "--ignored")).toBe("");
});

test("a plan needs neither a contract nor a config", async () => {
  expect(await plan({ "README.md": "x" })).toMatchObject({ code: 0, findings: [], plan: null });
});
