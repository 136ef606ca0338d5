import { expect, test } from "vitest";
import { translated } from "./translated.js";

const UP = {
  "backend-dir": "api",
  "backend-cmd": "./serve",
  "frontend-dir": "web",
  "frontend-cmd": "./web",
  "frontend-env-var": "API_URL",
};
const folders = { "api/.env.example": "", "web/.env.example": "" };
const configure = (values) => (repo) =>
  Object.entries(values).forEach(([key, value]) => repo.git("config", key, value));

test("hooks are read as git reads them", async () => {
  const config =
    '[Hooks]\n\tpostCreate = one # why\n  POSTCREATE = "two; three" \\\nfour \\"x\\"\n[hooks] preRemove = stop\n[copy]\ninclude = **/.env\nexclude = web/**\n';
  const prepare = (repo) =>
    expect(repo.git("config", "-f", ".gtrconfig", "--get-all", "hooks.postCreate")).toBe('one\ntwo; three four "x"');
  const result = await translated({ ".gtrconfig": config, ...folders }, { prepare });
  expect(["setup", "teardown"].map(result.hooks)).toEqual([["one", 'two; three four "x"'], ["stop"]]);
  expect(result.plan.hooks.setup.map(({ at }) => at.line)).toEqual([2, 3]);
  expect(result.envFiles).toEqual({ "api/.env": "api/.env.example" });
  expect(result.values(result.plan.env)).toMatchObject({
    BRANCH: "feature/auth",
    REPO_ROOT: "/main",
    WORKTREE_PATH: result.root,
  });
});

test("worktree-up's keys may be in git config alone", async () => {
  const prepare = configure(
    Object.fromEntries(Object.entries(UP).map(([key, value]) => [`gtr-skill.worktree-up.${key}`, value])),
  );
  const result = await translated(folders, { prepare });
  expect(result.errors).toEqual([]);
  expect(result.run("frontend")).toContain(`./web --port ${result.port("frontend")}`);
  expect(result.envOf("frontend").API_URL).toBe(`http://localhost:${result.port("backend")}`);
});

test("git config adds hooks to the file's", async () => {
  const result = await translated(
    { ".gtrconfig": "[hooks]\npostCreate = one" },
    { prepare: configure({ "gtr.hook.postCreate": "two" }) },
  );
  expect(result.hooks("setup")).toEqual(["one", "two"]);
});

test("worktree-up needs all five keys", async () => {
  const lines = Object.entries(UP)
    .slice(0, 4)
    .map(([key, value]) => `${key} = ${value}`);
  const { errors } = await translated({ ".gtrconfig": ['[gtr-skill "worktree-up"]', ...lines].join("\n"), ...folders });
  expect(errors).toEqual([expect.stringMatching(/:2 .*frontend-env-var/)]);
});
