import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { loadContract } from "../../src/contract/load.js";
import { openProject } from "../../src/source/project.js";
import { brief, folder, lines, load, testWithLinks } from "./support.js";

const variable = async (body) => (await load(`variables:\n  A: ${body}\n`)).contract.variables.get("A");

describe("finding the contract", () => {
  test.each([".envctl.yaml", ".envctl.schema.yaml", ".envctl.yml", ".envctl.schema.yml"])(
    "%s is found",
    async (name) => {
      expect((await load({ [name]: "variables: { A: }" })).contract.file).toBe(name);
    },
  );

  test("with none, it is absent and nothing is wrong", async () => {
    expect(await load({})).toMatchObject({ absent: true, findings: [], contract: undefined });
  });

  test("with two, the newer name wins and the other is pointed out", async () => {
    const { contract, findings } = await load({ ".envctl.yaml": "", ".envctl.schema.yaml": "" });
    expect(contract.file).toBe(".envctl.yaml");
    expect(findings).toMatchObject([{ rule: "contract-warning", file: ".envctl.schema.yaml" }]);
  });

  testWithLinks("a link out of the repository is an error, not an absence", async () => {
    const root = folder({});
    symlinkSync(join(folder("variables: { A: }"), ".envctl.yaml"), join(root, ".envctl.yaml"));
    const loaded = await loadContract(await openProject(root));
    expect(loaded).toMatchObject({ absent: false, contract: undefined });
    expect(loaded.findings[0].message).toContain("outside");
  });
});

describe("variables", () => {
  test("an empty body is a required, sensitive string", async () => {
    expect(await variable("")).toMatchObject({ type: "string", required: true, sensitive: true, at: { line: 2 } });
  });

  test.each(["true", "off", "010", "0x1F", "12:30", "3.0", "0.5", "2024-01-01", "12345678901234567890"])(
    "the default %s is the text as typed",
    async (text) => expect((await variable(`{ default: ${text} }`)).default).toBe(text),
  );

  test("null is no default, and an empty string is one", async () => {
    expect((await variable("{ default: null }")).default).toBeUndefined();
    expect((await variable('{ default: "" }')).default).toBe("");
  });

  test("choices are trimmed, sorted and without repeats", async () => {
    expect((await variable("{ choices: [b, ' a ', 1, b] }")).choices).toEqual(["1", "a", "b"]);
  });

  test("anchors and merges work", async () => {
    const { contract } = await load("x-n: &n { type: int }\nvariables:\n  A: { <<: *n, default: 1 }\n  B: *n\n");
    expect([...contract.variables.values()]).toMatchObject([{ type: "int", default: "1" }, { type: "int" }]);
  });

  test("names that mean something to JavaScript or YAML 1.1 are ordinary", async () => {
    const { contract } = await load("variables:\n  __proto__:\n  constructor:\n  ON:\n");
    expect([...contract.variables.keys()]).toEqual(["__proto__", "constructor", "ON"]);
  });

  test("a deprecated or conditional variable is not required", async () => {
    expect(await variable("{ deprecated: true }")).toMatchObject({ required: false, deprecated: "" });
    expect(await variable("{ requiredWhen: { profile: Prod } }")).toMatchObject({
      required: false,
      requiredWhen: { profile: ["prod"] },
    });
  });

  test.each([
    ["{ tpye: int }", "Did you mean `type`?"],
    ["{ type: float }", "Did you mean `number`?"],
    ["{ requiredWhen: { variable: B, value: x } }", "Did you mean `equals`?"],
    ["{ type: itn }", "Did you mean `int`?"],
    ["{ sensitive: maybe }", "`true` or `false`"],
    ["{ sensitive: }", "`true` or `false`"],
    ["{ default: [1] }", "single value"],
    ["{ choices: [fast, slow], default: fsat }", "Did you mean `fast`?"],
    ["{ choices: [a, ' '] }", "blank choice"],
    ["{ type: int, format: csv }", "`format`"],
    ["{ group: a, groups: [b] }", "both `group` and `groups`"],
    ["{ name: B }", "another `name`"],
    ["{ min: 1 }", "has no `min`"],
    ["{ type: int, min: 2, max: 1 }", "above its `max`"],
    ["{ type: duration, max: 5 }", "no duration"],
    ["{ minLength: -1 }", "whole number"],
    ["{ schemes: [https] }", "no URL"],
    ["{ pattern: '(a' }", "without a `)`"],
    ["{ pattern: 'a(?i)b' }", "must come first"],
    ["{ pattern: '*a' }", "nothing to repeat"],
    ["{ requiredWhen: B }", "not another variable"],
    ["{ requiredWhen: { equals: x } }", "names no variable"],
    ["{ required: true, requiredWhen: { profile: ci } }", "both `required: true`"],
    ["{ renamedFrom: a-b }", "no variable name"],
    ["text", "mapping of fields"],
  ])("%s is an error at its line", async (body, words) => {
    const { contract, findings } = await load(`version: 1\nvariables:\n  A: ${body}\n`);
    expect(contract).toBeUndefined();
    expect(findings[0]).toMatchObject({ rule: "contract-error", variable: "A", file: ".envctl.yaml", line: 3 });
    expect(`${findings[0].message} ${findings[0].fix}`).toContain(words);
  });

  test.each(["{ group: mail }", "{ sensitive: true, default: hunter22 }", "{ required: sometimes }"])(
    "%s is usable, with a warning",
    async (body) => {
      const loaded = await load(`variables:\n  A: ${body}\n`);
      expect(loaded.contract).toBeDefined();
      expect(brief(loaded)).toEqual(["contract-warning A"]);
    },
  );

  test("one run reports every error", async () => {
    const { findings } = await load(
      "version: 2\nvariables:\n  A: { type: x }\n  B-C:\n  D: { min: 1 }\nsets: { s: {} }\n",
    );
    expect(findings.map(({ line }) => line)).toEqual([1, 3, 4, 5, 6]);
  });
});

describe("top-level keys", () => {
  test.each(["", "variables:", "version: '1'", "owner: payments\nvariables: {}", "x-base: {}"])(
    "%j is an empty contract",
    async (text) => expect(await load(text)).toMatchObject({ findings: [], contract: { variables: new Map() } }),
  );

  test.each([
    ["varaibles: { A: }", "Did you mean `variables`?"],
    ["version: 1\nproviders: [aws]", "would check nothing"],
    ["- A", "mapping"],
    ["variables: [A]", "mapping of names"],
    ["meta: { project_name: Shop }", "project_key"],
    ["drift: { rules: { unused-varaible: off } }", "unused-variable"],
    ["environments: { prod: { set: api } }", "not declared"],
  ])("%j is an error", async (text, words) => {
    const { findings } = await load(text);
    expect(findings).toMatchObject([{ rule: "contract-error" }]);
    expect(`${findings[0].message} ${findings[0].fix}`).toContain(words);
  });

  test("environments and drift settings are read", async () => {
    const { contract } = await load(`variables: { A: }
sets: { api: { variables: [A] } }
environments:
  production: { from: deploy/*.yaml, provides: [DSN], set: api }
drift: { ignore: [LEGACY_*], exclude: [scripts/**], rules: { unused-variable: off } }
`);
    expect(contract.environments).toEqual([
      {
        name: "production",
        at: { file: ".envctl.yaml", line: 4 },
        from: ["deploy/*.yaml"],
        provides: ["DSN"],
        set: "api",
      },
    ]);
    expect(contract.drift).toEqual({
      ignore: ["LEGACY_*"],
      exclude: ["scripts/**"],
      rules: { "unused-variable": "off" },
    });
  });
});

describe("imports and sets", () => {
  testWithLinks("a linked file is loaded once, and its imports start where it really lies", async () => {
    const root = folder({
      ".envctl.yaml": "imports: [link.yaml, env/a.yaml]",
      "env/a.yaml": "imports: [b.yaml]\nvariables: { A: }",
      "env/b.yaml": "variables: { B: }",
    });
    symlinkSync(join("env", "a.yaml"), join(root, "link.yaml"));
    const { contract } = await loadContract(await openProject(root));
    expect([...contract.variables.keys()]).toEqual(["B", "A"]);
  });

  test("fields that the Python envctl takes in any form are no errors", async () => {
    const text =
      "variables: { A: { required: [prod], sensitive: 0.0 } }\nsets: { s: { name: s, description: [x], variables: [A] } }";
    expect((await load(text)).contract.variables.get("A").sensitive).toBe(false);
  });

  test("a diamond loads each file once, children first, and sets reach across files", async () => {
    const { contract } = await load({
      ".envctl.yaml": "imports: [env/a.yaml, env/b.yaml]\nsets:\n  all: { sets: [db], variables: [A] }\n",
      "env/a.yaml": "imports: [c.yaml]\nvariables: { A: }\nsets: { db: { groups: [db, nobody] } }\n",
      "env/b.yaml": "imports: [./c.yaml]\nvariables: { B: }\nsets: { db: { variables: [B] } }\n",
      "env/c.yaml": "variables: { C: { groups: [db] } }\n",
    });
    expect([...contract.imports.keys()]).toEqual(["env/c.yaml", "env/a.yaml", "env/b.yaml", ".envctl.yaml"]);
    expect(contract.sets.get("all")).toEqual(new Set(["A", "B", "C"]));
  });

  test.each([
    ["invalid_import_path", { ".envctl.yaml": "imports: [nowhere.yaml]" }],
    ["invalid_import_path", { ".envctl.yaml": "imports: [../outside.yaml]" }],
    ["contract_import_cycle", { ".envctl.yaml": "imports: [a.yaml]", "a.yaml": "imports: [a.yaml]" }],
    ["forbidden_root_contract_import", { ".envctl.yaml": "imports: [a.yaml]", "a.yaml": "imports: [.envctl.yaml]" }],
    ["duplicate_variable_definition", { ".envctl.yaml": "imports: [a]\nvariables: { A: }", a: "variables: { A: }" }],
    ["invalid_yaml", { ".envctl.yaml": "variables: [" }],
    ["validation_failed", { ".envctl.yaml": "sets: { a: { sets: [b] }, b: { sets: [a] } }" }],
    ["validation_failed", { ".envctl.yaml": "sets: { a: { variables: [A] } }" }],
  ])("%s: %j", async (category, files) => {
    expect((await load(files)).issues).toMatchObject([{ category }]);
  });

  test("an app's contract may import the repository's root contract", async () => {
    const root = folder({ ".envctl.yaml": "variables: { A: }", "web/.envctl.yaml": "imports: [../.envctl.yaml]" });
    const { contract } = await loadContract({ ...(await openProject(root)), directory: "web" });
    expect([...contract.variables.keys()]).toEqual(["A"]);
  });

  test("an endless chain of imports is refused", async () => {
    const chain = Array.from({ length: 520 }, (_, index) => [`${index}.yaml`, `imports: [${index + 1}.yaml]`]);
    const { findings } = await load({ ".envctl.yaml": "imports: [0.yaml]", ...Object.fromEntries(chain) });
    expect(findings).toMatchObject([{ message: expect.stringContaining("more than 500 imports") }]);
  });

  test("50,000 described variables load from one file of plain YAML", async () => {
    const variables = lines(50_000, (index) => `  V${index}:\n    type: int\n    description: ${"word ".repeat(12)}`);
    expect((await load(`variables:\n${variables}`)).contract.variables.size).toBe(50_000);
  });

  test("a file of that size is refused when it needs the full YAML parser", async () => {
    const { findings } = await load(`x-text: |\n${lines(50_000, () => `  ${"word ".repeat(20)}`)}`);
    expect(findings).toMatchObject([{ message: expect.stringContaining("limit of 4 MiB") }]);
  });

  test("reading stops after 5,000 errors", async () => {
    const { findings } = await load(`variables:\n${lines(6000, (index) => `  V${index}: text`)}`);
    expect(findings).toHaveLength(5000);
  });

  test("sets that multiply are refused", async () => {
    const variables = lines(2000, (index) => `  V${index}: { groups: [g] }`);
    const { findings } = await load(
      `variables:\n${variables}sets:\n${lines(600, (index) => `  s${index}: { groups: [g] }`)}`,
    );
    expect(findings).toMatchObject([{ message: expect.stringContaining("members in all") }]);
  });
});
