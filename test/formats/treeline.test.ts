import { expect, test } from "vitest";
import { translated } from "./translated.js";

const treeline = (config, files) => translated({ ".treeline.yml": config, ...files });

test("env tokens point at the stack's ports, database and Redis", async () => {
  const result = await treeline(
    `project: shop
port_count: 2
env_file: { path: .env.development, seed_from: config/seed.env }
database: { template: shop_dev, sources: { production: { via: fly } } }
env:
  SECOND: "{port_2}"
  NAME: "{database}"
  URL: "postgres://localhost/{database}"
  REDIS: "{redis_url}/1"
  SITE: "{router_url}"
  OTHER: "{resolve:billing}"
commands: { setup: [install], migrate: migrate, start: "./serve {port}" }
hooks:
  pre_setup: [first]
  post_release: [gone]
  assets: { auto: true, pre_start: "compile {port}", post_stop: stop }
  tunnel: { pre_start: never }`,
    { "config/seed.env": "" },
  );
  expect(result).toMatchObject({ errors: [], warnings: [], envFiles: { ".env.development": "config/seed.env" } });
  const port = result.port("app");
  expect(result.fileEnv(".env.development")).toEqual({
    SECOND: String(port + 1),
    NAME: "pr",
    URL: "postgres://u:pw@127.0.0.1:6543/pr",
    REDIS: `redis://127.0.0.1:${result.port("redis")}/1`,
    SITE: `http://127.0.0.1:${port}`,
  });
  expect(result.envOf("app")).toMatchObject({ NAME: "pr", PGPORT: "6543" });
  expect(["setup", "teardown"].map(result.hooks)).toEqual([
    ["first", "install", `compile ${port}`],
    ["stop", "gone"],
  ]);
  expect(result.text(result.plan.databases[0].migrate.command.run)).toBe("migrate");
  expect(result.notices).toEqual([expect.stringMatching(/`database.sources`.*`hooks.tunnel`/)]);
});

test("old spellings are read", async () => {
  const result = await treeline("ports_needed: 2\nsetup_commands: [install]\nstart_command: ./serve {port_2}");
  expect([result.hooks("setup"), result.run("app")]).toEqual([["install"], "./serve 41001"]);
});

test("what git-treeline drops silently is used, with a warning", async () => {
  const result = await treeline(
    "project: my-shop\nenv:\n  WORKERS: 3\n  B: '{branch}'\ncommands:\n  setup: install\ncolour: red",
  );
  expect(result.errors).toEqual([]);
  expect(result.warnings.map((line) => Number(/:(\d+)/.exec(line)[1])).sort()).toEqual([1, 3, 4, 6, 7]);
  expect([result.fileEnv(".env.local"), result.hooks("setup")]).toEqual([{ WORKERS: "3", B: "{branch}" }, ["install"]]);
});

test("a port beyond port_count is an error", async () => {
  expect((await treeline("env:\n  A: '{port_2}'")).errors).toEqual([
    expect.stringMatching(/:2 `{port_2}` names no port/),
  ]);
});
