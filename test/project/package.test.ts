import Ajv from "ajv";
import { execFileSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { node24 } from "../../scripts/node24.js";
import { BUNDLES, envctl, ROOT, start } from "../support/commands.js";
import { repository, scratch, writeFiles } from "../support/repository.js";

const manifest = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
const run = (program, args, cwd) => execFileSync(program, args, { cwd, encoding: "utf8", stdio: "pipe" });

const APP = {
  ".envctl.yaml": "variables:\n  GREETING: { default: hello }\n",
  "wt.stack.yaml": `services:\n  web: { run: "node -e 'require(\\"http\\").createServer((_, r) => r.end()).listen(process.env.PORT)'" }\n`,
};

function publishedRepository() {
  const repo = repository();
  for (const path of ["package.json", "package-lock.json", ...manifest.files])
    cpSync(join(ROOT, path), join(repo.root, path), { recursive: true });
  repo.commit();
  return repo.root;
}

describe("installed elsewhere, with no network", () => {
  const tarball = () => {
    const folder = scratch();
    return join(folder, run("npm", ["pack", "--silent", "--pack-destination", folder], ROOT).trim());
  };

  test.each([
    ["npm pack", tarball],
    ["a git URL", () => `git+${pathToFileURL(publishedRepository())}`],
  ])("from %s, both commands work", (_, source) => {
    const home = scratch();
    writeFiles(home, { "package.json": "{}" });
    run(
      "npm",
      ["install", "--offline", "--no-audit", "--allow-git=all", "--cache", join(home, "cache"), source()],
      home,
    );
    const { root } = repository(APP);
    const bin = (name) => join(home, "node_modules/.bin", name);
    expect(run(bin("envctl"), ["check"], root)).toContain("[OK]");
    expect(run(bin("wt-action"), ["up", "--", "sh", "-c", "echo $GREETING"], root)).toContain("hello");
  });
});

test("envctl's bundle holds no code for stacks or GitHub", () => {
  const folder = dirname(BUNDLES.envctl);
  const code = readdirSync(folder)
    .map((name) => readFileSync(join(folder, name), "utf8"))
    .join("\n");
  for (const sign of [
    "TESTCONTAINERS_RYUK",
    "api.github.com",
    "SASL",
    "INPUT_${",
    /["']node:(https?|net|tls|dgram)["']/,
  ]) {
    expect(code).not.toMatch(sign);
  }
  expect(code).not.toMatch(/\b(writeFile|appendFile|mkdir|mkdtemp|unlink|rename|createWriteStream)(Sync)?\)?\(/);
});

test("both commands start under Node 24", async () => {
  const options = { cwd: repository(APP).root, node: node24() };
  expect(await start(BUNDLES.envctl, ["check"], options).done).toMatchObject({ code: 0, stderr: "" });
  expect(await start(BUNDLES.cli, ["up", "--", "true"], options).done).toMatchObject({ code: 0 });
});

test.each([
  ["contract", ".envctl.yaml", { variables: { A: { tpye: "int" } } }],
  ["stack", "wt.stack.yaml", { services: { web: { port: "high" } } }],
])("the %s schema accepts the example and refuses a slip", async (name, file, faulty) => {
  const validate = new Ajv({ strict: false }).compile((await envctl(["schema", name], { cwd: ROOT })).json());
  expect(validate(parse(readFileSync(join(ROOT, "examples/shop", file), "utf8")))).toBe(true);
  expect(validate(faulty)).toBe(false);
});
