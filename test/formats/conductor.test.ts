import { expect, test } from "vitest";
import { MAY_NOT_LISTEN } from "../../src/config/formats/translation/ports.js";
import { json, translated } from "./translated.js";

const toml = (settings, files) => translated({ ".conductor/settings.toml": settings, ...files });
const setup = (line, files) => translated({ "conductor.json": json({ scripts: { setup: line } }), ...files });

test("scripts get Conductor's variables and a block of ten ports", async () => {
  const result = await toml(
    '[scripts]\nrun = "./serve $CONDUCTOR_PORT"\narchive = "./clean"\n[environment_variables]\nA = "1"\nB = 2\n[environment_variables.local]\nA = "local"\n[environment_variables.cloud]\nC = "cloud"\n',
  );
  expect(result.errors).toEqual([]);
  expect(result.plan.ports).toMatchObject([{ name: "app", count: 10 }]);
  expect(result.envOf("app")).toMatchObject({
    CONDUCTOR_PORT: "41000",
    CONDUCTOR_ROOT_PATH: "/main",
    CONDUCTOR_WORKSPACE_PATH: result.root,
    CONDUCTOR_WORKSPACE_NAME: result.plan.id,
    CONDUCTOR_DEFAULT_BRANCH: "main",
    A: "local",
    B: "2",
  });
  expect(result.envOf("app").C).toBeUndefined();
  expect(result.hooks("teardown")).toEqual(["./clean"]);
});

test("settings.toml hides conductor.json", async () => {
  const result = await toml('scripts.run = "new"', { "conductor.json": json({ scripts: { run: "old" } }) });
  expect(result.run("app")).toBe("new");
});

test.each([
  ['[scripts.run.dev]\ncommand = "a"\n[scripts.run.all]\ncommand = "b"\ndefault = true', "b"],
  ['[scripts.run.docs]\ncommand = "a"\n[scripts.run.dev]\ncommand = "b"', "b"],
  ['[scripts.run.test]\ncommand = "a"\n[scripts.run.shop]\ncommand = "b"', "b"],
  ['[scripts.run.dev]\ncommand = "a"\navailable_in = "cloud"\n[scripts.run.shop]\ncommand = "b"', "b"],
  ['[tasks.Run]\ncommand = "b"\nargs = ["-p", "$CONDUCTOR_PORT"]', 'b -p "$CONDUCTOR_PORT"'],
])("the run script of %j is %s", async (settings, command) => {
  expect((await toml(settings)).run("app")).toBe(command);
});

test("a script that names its own port is expected there", async () => {
  expect((await toml('scripts.run = "vite --port 4100"')).port("app")).toBe(4100);
  expect((await toml('scripts.run = "vite"\n[[preview_urls]]\nurl = "http://localhost:5173"')).port("app")).toBe(5173);
});

test.each([
  ["./serve $((CONDUCTOR_PORT + 1))", false],
  ["API=$((${CONDUCTOR_PORT}+1)) ./serve $CONDUCTOR_PORT", true],
])("%s must open the first port: %s", async (script, must) => {
  const { health } = (await toml(`scripts.run = "${script}"`)).service("app");
  expect(health).toEqual(must ? { kind: "port" } : MAY_NOT_LISTEN);
});

test("file_include_globs picks the env files to make", async () => {
  const files = { ".env.example": "", "api/.env.example": "", "web/.env.local.sample": "", "docs/.env.example": "" };
  const { envFiles } = await toml('file_include_globs = """\n# Mine\n.env\n!docs/.env\nweb/.env.local\n"""', files);
  expect(envFiles).toEqual({
    ".env": ".env.example",
    "api/.env": "api/.env.example",
    "web/.env.local": "web/.env.local.sample",
  });
});

test("the main checkout holds what a called script takes from it", async () => {
  const script = [
    'root="$CONDUCTOR_ROOT_PATH"',
    'cp "$root/web/.env.local" web/',
    'cp "$CONDUCTOR_ROOT_PATH/config/database.yml" config/',
    'cp "${CONDUCTOR_ROOT_PATH}/config/master.key" config/',
    '[ -f "$CONDUCTOR_ROOT_PATH/local.json" ] && cp "$CONDUCTOR_ROOT_PATH/local.json" .',
    'ln -s "$CONDUCTOR_ROOT_PATH/node_modules" .',
  ].join("\n");
  const { plan } = await setup("./bin/setup", {
    "bin/setup": script,
    "web/.env.example": "",
    "config/database.yml.example": "",
  });
  expect(plan.mainCheckout.envFiles).toMatchObject([
    { path: "web/.env.local", from: "web/.env.example" },
    { path: "web/.env" },
  ]);
  expect(plan.mainCheckout.copies).toEqual([
    { from: "config/database.yml.example", to: "config/database.yml" },
    { to: "config/master.key" },
  ]);
});

test("a line that loads a shell profile does nothing", async () => {
  expect((await setup("source ~/.zshrc && make")).hooks("setup")).toEqual(["true && make"]);
});

test.each([
  ["[scripts]\nsetup = 1", /:2 `scripts.setup` must be text/],
  ["[scripts]\nrun_mode = 5", /:2 `scripts.run_mode` must be/],
  ["[scripts.run.dev]\ndefault = true", /`scripts.run.dev.command` is missing/],
])("%j is an error", async (settings, message) => {
  expect((await toml(settings)).errors).toEqual([expect.stringMatching(message)]);
});
