import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readArguments } from "../../src/cli/arguments.js";
import { envctl as program } from "../../src/cli/envctl/table.js";
import { renderHelp } from "../../src/cli/help.js";
import { folder, lines } from "../contract/support.js";
import { envctl, ROOT, start, BUNDLES } from "../support/commands.js";

const read = (line) => readArguments(program, line.split(" ").filter(Boolean));
const listed = program.commands.filter(({ help }) => help);

test("options stand before or after the command", () => {
  const { args } = read("--dotenv a -p ci vault show --dotenv=b --raw");
  expect([args.command, args.value("profile"), args.values("dotenv"), args.has("raw")]).toEqual([
    "vault show",
    "ci",
    ["a", "b"],
    true,
  ]);
});

test.each(["run -- node --help -p", "run node --help -p"])(
  "in `%s`, the other program's options are its own",
  (line) => {
    expect(read(line).args.commandLine).toEqual(["node", "--help", "-p"]);
  },
);

test("--dry-run alone is plan", () => expect(read("--dry-run").command.name).toBe("plan"));

test("the Python envctl's diagnostic options are accepted", () => {
  expect(read("--trace --trace-format jsonl check").command.name).toBe("check");
});

test.each([
  ["", "Name a command"],
  ["chekc", "Did you mean `check`?"],
  ["vault shwo", "Did you mean `show`?"],
  ["--profiel ci check", "Did you mean `--profile`?"],
  ["check --profile", "needs a value"],
  ["check --profile --json", "needs a value"],
  ["check --json=yes", "takes no value"],
  ["check --output jsno", "Did you mean `json`?"],
  ["check --raw", "does not take `--raw`"],
  ["check extra", "does not take `extra`"],
  ["explain", "needs KEY"],
  ["run --", "needs a command"],
])("`%s` is wrong usage", (line, words) => expect(() => read(line)).toThrow(words));

test.each([["chekc"], ["check", "-g", "a", "--var", "B"], ["check", "--base", "main"], ["status", "-o", "sarif"]])(
  "wrong usage exits 2, and is never JSON: %s %s %s",
  async (...args) => {
    const json = args.includes("-o") ? [] : ["--json"];
    expect(await envctl([...json, ...args], { cwd: folder("") })).toMatchObject({ code: 2, stdout: "" });
  },
);

test("each command's help has an example that is valid", () => {
  for (const { name, help } of listed) {
    expect(renderHelp(program, read(`${name} --help`).topic)).toContain(`Example:\n  ${help.example}`);
    expect(read(/envctl ([^>)]*)/.exec(help.example)[1]).command.name).toBe(name);
  }
});

test("the manual has every command and option", () => {
  const manual = readFileSync(join(ROOT, "docs/envctl.md"), "utf8");
  const firstCells = (heading) =>
    manual
      .split(`\n## ${heading}\n`)[1]
      .split("\n#")[0]
      .match(/^\| `[^|]+/gm);
  expect(firstCells("Commands").map((cell) => /`([a-z]+( [a-z]+)?)/.exec(cell)[1])).toEqual(
    listed.map(({ name }) => name),
  );
  const options = Object.keys(program.options).filter((name) => program.options[name].help);
  expect(firstCells("Options").map((cell) => /--([a-z-]+)/.exec(cell)[1])).toEqual(options);
});

test("the version is the package's", async () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  expect((await envctl(["-V"])).stdout).toBe(`envctl ${version}\n`);
});

test("a reader that leaves early causes no error", async () => {
  const cwd = folder(`variables:\n${lines(3000, (index) => `  V${index}: { default: x }`)}`);
  const { child, done } = start(BUNDLES.envctl, ["inspect", "--json"], { cwd });
  child.stdout.once("data", () => child.stdout.destroy());
  expect(await done).toMatchObject({ code: 0, stderr: "" });
});

test("a stack trace is shown only with ENVCTL_DEBUG", async () => {
  const cwd = folder({});
  expect((await envctl(["check"], { cwd })).stderr).not.toMatch(/^ +at /m);
  expect((await envctl(["check"], { cwd, env: { ENVCTL_DEBUG: "1" } })).stderr).toMatch(/^ +at /m);
});
