import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { translated } from "./translated.js";

const worktrunk = (config, options, files) => translated({ ".config/wt.toml": config, ...files }, options);
const hook = (template, options) => worktrunk(`pre-start = '''${template}'''`, options);

test.each([
  ["main", "12107 main_vfz vfz main"],
  ["feature/auth", "15055 feature_auth_j34 j34 feature-auth-j34"],
  ["123-Fix--Bug", "17590 _123_fix_bug_yx7 yx7 123-Fix--Bug"],
])("the hashes of %s are worktrunk's own", async (branch, expected) => {
  const template = ["hash_port", "sanitize_db", "hash", "sanitize_hash"]
    .map((filter) => `{{ branch | ${filter} }}`)
    .join(" ");
  expect((await hook(template, { branch })).hooks("setup")).toEqual([expected]);
});

test.each([
  ["{{ 10000 + (branch | hash_port) % 5000 }}", "10055"],
  ["{{ ('feature' ~ '/auth') | hash_port }}", "15055"],
  ["{% if branch == 'main' %}a{% else %}b {{ branch | sanitize | upper }}{% endif %}", "b FEATURE-AUTH"],
  ["cp {{ nothing or primary_worktree_path }}/.env .", "cp /main/.env ."],
  ["{{ vars.stage | default('dev') }} {{ repo_root | basename }} {{ pr_number }}", "dev shop 42"],
  ["{{ worktree_path_of_branch(default_branch) }} {{ (branch | split('/'))[1] }} {{ branch[:4] }}", "/main auth feat"],
  ["{% for n in range(2) %}p{{ n }} {% endfor %}", "p0 p1 "],
  ["docker ps --format {% raw %}'{{.Names}}'{% endraw %}", "docker ps --format '{{.Names}}'"],
])("%s renders as %s", async (template, expected) => {
  expect((await hook(template)).hooks("setup")).toEqual([expected]);
});

test.each([
  "{{ branch }}",
  '"{{ branch }}"',
  "'{{ branch | sanitize }}' ",
  "{% set b %}{{ branch }}{% endset %}{{ b }}",
])("a branch name stays text in %s", async (template) => {
  const branch = "a'b\"$(echo-ran);`c`";
  const [script] = (await hook(`printf %s ${template}`, { branch })).hooks("setup");
  expect(execFileSync("sh", ["-c", script], { encoding: "utf8" })).toBe(branch);
});

test.each([
  ["{{ brnch }}", /:1 .*`brnch` is not defined.*Did you mean `branch`/],
  ["{{ branch | hash_prot }}", /`hash_prot` does not exist.*Did you mean `hash_port`/],
  ["{% if branch %}", /cannot be rendered/],
  ["{{ branch.constructor.constructor('return process')() }}", /cannot be rendered/],
  ["{% include '.env' %}", /cannot be rendered/],
  ["{{ range(100000000) }}", /more than 1000 items/],
  [
    "{% for a in range(999) %}{% for b in range(999) %}{% for c in range(999) %}x{% endfor %}{% endfor %}{% endfor %}",
    /too many steps/,
  ],
  [`{% set a = 'xx' %}${"{% set a = a ~ a %}".repeat(40)}`, /larger than/],
  [`{% set a = [1] %}${"{% set a = [a, a] %}".repeat(40)}{{ a }}`, /larger than/],
  ["{% macro m(n) %}{{ m(n) }}{{ m(n) }}{% endmacro %}{{ m(1) }}", /cannot be rendered/],
])("%s is an error", async (template, message) => {
  expect((await hook(template)).errors).toEqual([expect.stringMatching(message)]);
});

test("a value that only a developer's machine has skips its command with a warning", async () => {
  const result = await hook("echo {{ vars.ticket }}");
  expect(result).toMatchObject({ errors: [], warnings: [expect.stringContaining("`vars.ticket`")] });
  expect(result.hooks("setup")).toEqual([]);
});

test("vars that one step stores reach the next", async () => {
  const result = await worktrunk(`post-start = [
    """wt config state vars set \\\\\n db='{{ repo }}-{{ branch | sanitize }}' port={{ branch | hash_port }}""",
    { show = "echo {{ vars.db }} {{ vars.port }}" },
  ]`);
  expect(result.hooks("setup").at(-1)).toBe("echo shop-feature-auth 15055");
});

test("tasks run in order before the servers, which keep the port that they hash", async () => {
  const result = await worktrunk(`
    [post-start]
    deps = "uv sync --group dev"
    port = "echo PORT={{ branch | hash_port }} > .env.local"
    db = "docker run -d -p {{ ('db' ~ branch) | hash_port }}:5432 postgres"
    docs = "wt step tether -- ./docs --port {{ 'main' | hash_port }}"
    site = "npm run dev -- --port {{ branch | hash_port }}"
    [post-create]
    install = "npm ci"
    [pre-start]
    first = "true"
    [pre-merge]
    test = "{{ not_looked_at }}"
    [pre-remove]
    stop = "make stop"
    [list]
    url = "http://localhost:{{ branch | hash_port }}"`);
  expect(result.errors).toEqual([]);
  expect(result.hooks("setup").map((line) => line.split(" ")[0])).toEqual(["true", "npm", "uv", "echo", "docker"]);
  expect(result.plan.hooks.setup.map(({ optional = false }) => optional)).toEqual([false, false, true, true, true]);
  expect([result.port("docs"), result.port("site"), result.plan.preview]).toEqual([12107, 15055, "site"]);
  expect(result.hooks("teardown")).toEqual(["make stop"]);
  expect(JSON.parse(result.text(result.plan.hooks.setup[0].stdin))).toMatchObject({
    branch: "feature/auth",
    hook_name: "first",
    repo_path: "/main",
  });
});

test("copy-ignored stands for the env files that it would have copied", async () => {
  const files = { ".env.example": "" };
  expect((await worktrunk('post-start = "wt step copy-ignored"', {}, files)).envFiles).toEqual({
    ".env": ".env.example",
  });
  expect((await worktrunk('post-start = "make"', {}, files)).envFiles).toEqual({});
});

test("a branch can be tested for its start and end, and another test with an argument is only skipped", async () => {
  const { hooks, errors, warnings } = await translated({
    ".config/wt.toml": `[pre-start]
a = "echo it is done(){% if branch is startingwith('feature/') and branch is not endingwith('x') %} yes{% endif %}"
b = "echo {{ 4 is divisibleby(2) }}"`,
  });
  expect([hooks("setup"), errors]).toEqual([["echo it is done() yes"], []]);
  expect(warnings).toEqual([expect.stringMatching(/:3 .*the test `divisibleby`/)]);
});
