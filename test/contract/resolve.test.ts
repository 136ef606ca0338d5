import { describe, expect, test } from "vitest";
import { secretValues } from "../../src/contract/resolve.js";
import { brief, lines, resolve } from "./support.js";

const withDotenv = (variables, dotenv, ...rest) =>
  resolve({ ".envctl.yaml": `variables: { ${variables} }`, ".env": dotenv }, ...rest);

describe("precedence", () => {
  test("the stack beats the process, which beats a dotenv file, which beats the default", async () => {
    const { values } = await withDotenv(
      "A: &v { default: default }, B: *v, C: *v, D: *v",
      "A=dotenv\nB=dotenv\nC=dotenv\n# D=commented\n",
      { A: "process", B: "process", C: "" },
      { provided: new Map([["A", "stack"]]) },
    );
    expect([...values.values()].map(({ value, source }) => `${value} ${source}`)).toEqual([
      "stack stack",
      "process system",
      "dotenv dotenv:.env",
      "default default",
    ]);
  });

  test("an empty process variable is missing, and an optional one may be", async () => {
    const result = await resolve("variables: { A: , B: { required: false }, toString: }", { A: "", STRAY: "x" });
    expect(brief(result)).toEqual(["missing-variable A", "missing-variable toString"]);
  });

  test("a blank in a dotenv file fails only where a value is needed", async () => {
    const variables = "A: , B: { type: int, required: false }, C: { minLength: 0 }, D: { default: x }";
    const result = await withDotenv(variables, "A=\nB=\nC=\nD=\n");
    expect(brief(result)).toEqual(["invalid-value A", "contract-warning D"]);
    expect(result.findings[0]).toMatchObject({ file: ".env", line: 1, message: expect.stringContaining("empty") });
  });

  test("a misspelt key is unknown, and both findings say what was meant", async () => {
    const { findings } = await withDotenv("DATABASE_URL: ", "\nDATABSE_URL=x\n");
    expect(findings).toMatchObject([
      { rule: "missing-variable", fix: expect.stringContaining("DATABSE_URL") },
      { rule: "unknown-variable", file: ".env", line: 2, fix: "Did you mean `DATABASE_URL`?" },
    ]);
  });
});

describe("expansion", () => {
  test("a value that draws on a sensitive one is sensitive, however indirectly", async () => {
    const contract =
      "variables: { A: { default: '${B}!', sensitive: false }, B: { default: 'u:${C}', sensitive: false }, C: }";
    const result = await resolve(contract, { C: "long-password" });
    expect(result.values.get("A")).toMatchObject({ value: "u:long-password!", sensitive: true, references: ["B"] });
    expect([...secretValues(result).keys()]).toEqual(["A", "B", "C"]);
  });

  test("process variables and single-quoted values are never expanded", async () => {
    const result = await withDotenv("A: , B: ", "B='${A}'\n", { A: "pa${ss" });
    expect([result.value("A"), result.value("B"), result.findings]).toEqual(["pa${ss", "${A}", []]);
  });

  test("a dotenv file may build on its own undeclared lines, and give fallbacks", async () => {
    const result = await withDotenv("A: ", "U='u'\nH='h'\nE=\nA=\"${U}@${H}:${PORT:-80}${E:-/x}${E-no}\"\n");
    expect([result.value("A"), result.findings]).toEqual(["u@h:80/x", []]);
  });

  test("a dotenv file cannot reach an undeclared process variable", async () => {
    const result = await withDotenv("A: ", "A=${RUNNER_TOKEN}\n", { RUNNER_TOKEN: "token" });
    expect(brief(result)).toEqual(["invalid-value A"]);
  });

  test.each([
    ["a${b", "syntax_error"],
    ["${}", "syntax_error"],
    ["${B:-x}", "syntax_error"],
    ["${B}", "reference_resolution_error"],
    ["${HOME}", "reference_resolution_error"],
    ["${A}", "cycle_error"],
  ])("%s is a %s, which spreads to whatever refers to it", async (text, kind) => {
    const { values } = await resolve(`variables: { A: { default: '${text}' }, B: , C: { default: '\${A}' } }`);
    expect(values.get("A")).toMatchObject({ value: text, error: { kind } });
    expect(values.get("C").error.kind).toBe(kind);
  });

  test("32 hops are fine and 33 are too deep", async () => {
    const name = (index) => `K${String(index).padStart(2, "0")}`;
    const chain = (hops) =>
      resolve(
        `variables:\n${lines(hops, (at) => `  ${name(at)}: { default: '\${${name(at + 1)}}' }`)}  ${name(hops)}: { default: end }`,
      );
    expect((await chain(32)).value("K00")).toBe("end");
    const { values } = await chain(33);
    for (const end of ["K00", "K33"]) expect(values.get(end).error.kind).toBe("depth_exceeded_error");
  });

  test("defaults and short values are not hunted for", async () => {
    const contract =
      "variables: { A: { default: long-default }, B: { default: '${A}' }, C: , D: { sensitive: false }, E: }";
    const selection = { kind: "var", name: "A" };
    const result = await resolve(contract, { C: "short", D: "long-and-public", E: "long-secret" }, { selection });
    expect(secretValues(result)).toEqual(new Map([["E", "long-secret"]]));
  });
});

describe("requiredWhen", () => {
  const contract = `variables:
  USE_TLS: { type: bool, default: false }
  TLS_KEY: { requiredWhen: { variable: USE_TLS, equals: true } }
  SMTP_USER: { required: false }
  SMTP_PASS: { requiredWhen: SMTP_USER }
  DSN: { requiredWhen: { profile: [staging, production] } }
`;

  test.each([
    [{}, undefined, []],
    [{ USE_TLS: "no" }, "test", []],
    [{ USE_TLS: "1", TLS_KEY: "k" }, undefined, []],
    [{ USE_TLS: "1" }, undefined, ["`TLS_KEY` is required when `USE_TLS` is `true`, but has no value."]],
    [{ SMTP_USER: "u" }, undefined, ["`SMTP_PASS` is required when `SMTP_USER` is set, but has no value."]],
    [{}, "staging", ["`DSN` is required when the profile is `staging` or `production`, but has no value."]],
  ])("with %j and the profile %s", async (env, profile, messages) => {
    expect((await resolve(contract, env, { profile })).findings.map(({ message }) => message)).toEqual(messages);
  });

  test.each(["MODE=s3", `'MODE == "s3"'`, "{ MODE: s3 }", "{ MODE: [gcs, s3] }"])("%s is a shorthand", async (when) => {
    const missing = async (MODE) =>
      (await resolve(`variables: { MODE: , A: { requiredWhen: ${when} } }`, { MODE })).missing;
    expect([await missing("s3"), await missing("disk")]).toEqual([["A"], []]);
  });
});

describe("old names", () => {
  test("a value under the earlier name does not count, and the remedy is to rename it", async () => {
    expect((await withDotenv("NEW: { renamedFrom: OLD }", "OLD=x\n")).findings).toMatchObject([
      { rule: "missing-variable", fix: "Rename `OLD` to `NEW` in `.env`." },
    ]);
  });

  test("an earlier or deprecated name that is still set is a warning", async () => {
    const variables = "GONE: { deprecated: Use NEW. }, NEW: { renamedFrom: OLD }, QUIET: { deprecated: true }";
    const result = await withDotenv(variables, "OLD=x\nNEW=x\nGONE=x\n");
    expect(brief(result)).toEqual(["contract-warning GONE", "contract-warning NEW"]);
    expect(result.findings[0].fix).toBe("Use NEW.");
  });
});

describe("selections", () => {
  const files = {
    ".envctl.yaml":
      "variables: { A: { groups: [db], default: '${B}' }, B: { type: int }, C: }\nsets: { s: { groups: [db] } }",
    ".env": "B=x\nSTRAY=1\n",
  };

  test.each([
    ["group", "db"],
    ["set", "s"],
    ["var", "A"],
  ])("a %s hides the rest, but may refer to it", async (kind, name) => {
    const result = await resolve(files, {}, { selection: { kind, name } });
    expect([[...result.values.keys()], result.value("A"), result.findings]).toEqual([["A"], "x", []]);
  });

  test("one that names nothing is an error", async () => {
    const { findings } = await resolve(files, {}, { selection: { kind: "group", name: "DB" } });
    expect(findings).toMatchObject([{ rule: "contract-error", fix: "Did you mean `db`?" }]);
  });
});
