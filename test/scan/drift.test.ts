import { expect, test } from "vitest";
import { loadContract } from "../../src/contract/load.js";
import { codeDrift } from "../../src/drift/code/code.js";
import { openBase } from "../../src/source/commit.js";
import { openProject } from "../../src/source/project.js";
import { envctl } from "../support/commands.js";
import { repository } from "../support/repository.js";
import { contract, findingsIn, readsIn } from "./scanning.js";

async function drift(repo, ...args) {
  const result = await envctl(["drift", "--json", ...args], { cwd: repo.root });
  return result.json().data.findings.filter(({ rule }) => /^un(declared|used)-variable$/.test(rule));
}
const brief = (findings) => Object.fromEntries(findings.map((item) => [item.variable, item.existing ? "old" : "new"]));

test("gives one finding for a variable, at the read that asks the most, and is quieter where unset is fine", async () => {
  const findings = await findingsIn({
    ".env.example": "# LISTED=\n",
    "a.py": 'import os\nos.getenv("TOKEN", "a")\nos.getenv("LEVEL", "info")\nos.getenv("LISTED")\nos.getenv("BARE")\n',
    "b.py": 'import os\n\nos.environ["TOKEN"]\n',
  });
  expect(findings).toMatchObject([
    { variable: "TOKEN", severity: "warning", file: "b.py", line: 3 },
    { variable: "LEVEL", severity: "notice" },
    { variable: "BARE", severity: "warning" },
  ]);
});

const severities = (findings) => Object.fromEntries(findings.map((item) => [item.variable, item.severity]));

test("is quiet about a module's trial block, but not about an entry point's", async () => {
  const main = (name) => `import os\nif __name__ == "__main__":\n    run(os.environ["${name}"])\n`;
  const findings = await findingsIn({
    ".env.example": "CI=\n",
    "backend/shop/connectors/mail.py": main("TRIAL"),
    "backend/shop/api/server.py": main("LISTEN"),
  });
  expect(severities(findings)).toEqual({ TRIAL: "notice", LISTEN: "warning" });
});

test("is quiet about the drivers that Laravel's stock configuration names", async () => {
  const config = "<?php return [env('MEMCACHED_USERNAME'), env('SHOP_TOKEN')];";
  const findings = await findingsIn({ ".env.example": "CI=\n", "config/cache.php": config });
  expect(severities(findings)).toEqual({ MEMCACHED_USERNAME: "notice", SHOP_TOKEN: "warning" });
});

test("lets a workflow set a script's variables, but not the application's", async () => {
  const reads = await readsIn({
    ".github/workflows/ci.yml": "env:\n  REPORT_URL: a\n  API_URL: a\n",
    "scripts/report.py": 'import os\nos.environ["REPORT_URL"], os.environ["BY_HAND"]\n',
    "app.py": 'import os\nos.environ["API_URL"]\n',
  });
  expect(reads).toEqual({ API_URL: "R", BY_HAND: "R" });
});

test.each([
  ["pom.xml", "<artifactId>spring-cloud-starter-config</artifactId>", "DB_URL"],
  ["composer.json", '{ "require": { "laravel/scout": "*" } }', "MEILISEARCH_HOST"],
])("knows what a dependency in %s reads from outside the repository", async (file, text, name) => {
  expect(await findingsIn({ ".env.example": `${name}=\n`, [file]: text, "a.js": "run();" })).toEqual([]);
});

test("takes a .NET settings class's properties for uses", async () => {
  const findings = await findingsIn({
    ".env.example": "DB_HOST=\nDB_STALE=\n",
    "DatabaseSettings.cs": "public class DatabaseSettings { public string DbHost { get; set; } }",
  });
  expect(findings).toMatchObject([{ variable: "DB_STALE", fix: expect.stringContaining("envctl-ignore") }]);
});

test("sends a variable to the nearest template, and never to an editor's", async () => {
  const findings = await findingsIn({
    ".vscode/.env.template": "CI=\n",
    "apps/web/.env.example": "CI=\n",
    "apps/web/a.js": "use(process.env.WEB);",
    "deploy/.env.example": "CI=\n",
    "server.js": "use(process.env.SERVER);",
  });
  expect(findings.map(({ fix }) => fix)).toEqual([
    "Add `WEB` to `apps/web/.env.example`.",
    "Add `SERVER` to `deploy/.env.example`.",
  ]);
});

test("leaves a marked variable out of those that a computed read might reach", async () => {
  const files = { ".env.example": "OUTSIDE= # envctl-ignore\n", "a.js": "use(process.env[request.key]);" };
  expect(await findingsIn(files)).toEqual([]);
});

test("suggests the declared name that a read may have meant", async () => {
  const [finding] = await findingsIn({ ".env.example": "DATABASE_URL=\n", "a.js": "use(process.env.DATABSE_URL);" });
  expect(finding.fix).toContain("`DATABASE_URL`");
});

test("leaves out tests, docs, vendored, generated and excluded code, and ignored lines", async () => {
  const read = "use(process.env.ASIDE);\n";
  const paths = [
    "test/a.js",
    "a.spec.ts",
    "docs/a.js",
    "vendor/a.js",
    "dist/a.js",
    "a.min.js",
    "legacy/a.js",
    "loadtest/a.js",
  ];
  const reads = await readsIn({
    ...Object.fromEntries(paths.map((path) => [path, read])),
    ".envctl.yaml": "variables: {}\ndrift:\n  exclude: [legacy]\n",
    "client.js": `// @generated\n${read}`,
    "latest.js": "use(process.env.ASIDE); // envctl-ignore\nuse(process.env.KEPT);\n",
  });
  expect(reads).toEqual({ KEPT: "U" });
});

test("lets a nested template or contract declare names for its own folder only", async () => {
  const reads = await readsIn({
    "apps/web/.env.example": "WEB=\nSHARED=\n",
    "apps/web/a.js": "use(process.env.WEB, process.env.SHARED);",
    "apps/api/.envctl.yaml": contract(["API"]),
    "apps/api/a.js": "use(process.env.API, process.env.SHARED);",
  });
  expect(reads).toEqual({ SHARED: "U" });
});

test("finds a secret under a public prefix that only the code names", async () => {
  const findings = await findingsIn({ ".env.example": "CI=\n", "a.js": "use(process.env.NEXT_PUBLIC_API_SECRET);" });
  expect(findings.map(({ rule }) => rule)).toEqual(["undeclared-variable", "public-secret"]);
});

test("scans only the folder that -C names", async () => {
  const repo = repository({
    "api/.envctl.yaml": contract(["STALE"]),
    "api/a.js": "use(process.env.OWN);",
    "web/a.js": "use(process.env.OTHER, process.env.STALE);",
  });
  expect((await drift(repo, "-C", "api")).map(({ file }) => file).sort()).toEqual(["api/.envctl.yaml", "api/a.js"]);
});

test("tells what a change brings from what the base has", async () => {
  const repo = repository({
    ".envctl.yaml": contract(["STALE", "DROPPED", "TESTED", "UNLISTED"]),
    "a.js": "use(process.env.MOVED, process.env.DROPPED);",
    "test/a.js": "use(process.env.TESTED);",
    "kept.js": 'import { read } from "./read.js";\nuse(process.env.UNLISTED, read("WRAPPED"));',
    "read.js": "export const read = (key) => table[key];",
  });
  repo.commit({
    ".envctl.yaml": contract(["STALE", "DROPPED", "TESTED"]),
    "a.js": null,
    "test/a.js": null,
    "b.js": "use(process.env.MOVED, process.env.ADDED);",
    "read.js": "export const read = (key) => process.env[key];",
  });
  expect(brief(await drift(repo, "--base", "HEAD~1"))).toEqual({
    STALE: "old",
    MOVED: "old",
    DROPPED: "new",
    TESTED: "new",
    UNLISTED: "new",
    ADDED: "new",
    WRAPPED: "new",
  });
});

test("with nothing declared, speaks only of what a change newly reads", async () => {
  const repo = repository({ "a.js": "use(process.env.OLD);" });
  repo.commit({ "a.js": "use(process.env.OLD, process.env.ADDED);" });
  expect(brief(await drift(repo, "--base", "HEAD~1"))).toEqual({ ADDED: "new" });
  expect(await findingsIn({ "a.js": "use(process.env.OLD);" })).toEqual([]);
});

test("takes the code to be the same on both sides when the changed files are unknown", async () => {
  const repo = repository({ ".envctl.yaml": contract(["DROPPED"]), "a.js": "use(process.env.DROPPED);" });
  const earlier = await loadContract(await openProject(repo.root), {});
  repo.commit({ ".envctl.yaml": "variables: {}\n", "a.js": "use(process.env.DROPPED, process.env.ADDED);" });
  const project = await openProject(repo.root);
  const base = { ...(await openBase(project, "HEAD~1")), changed: undefined, contract: earlier.contract };
  const found = await codeDrift({ project, contract: (await loadContract(project, {})).contract, base });
  expect(found.head.map(({ variable }) => variable)).toEqual(["DROPPED", "ADDED"]);
  expect(found.base.map(({ variable }) => variable)).toEqual(["ADDED"]);
});
