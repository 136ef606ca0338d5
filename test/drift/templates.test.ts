import { expect, test } from "vitest";
import { findDrift } from "../../src/drift/drift.js";
import { openBase } from "../../src/source/commit.js";
import { openProject } from "../../src/source/project.js";
import { repository } from "../support/repository.js";
import { contract, drift } from "./pull-request.js";

const FILE = ".envctl.yaml";
const RULE = "template-drift";

test("the template is compared with the contract both ways, and a commented-out key is documented", async () => {
  const { of } = await drift({
    [FILE]: contract({ BOTH: "", QUIET: "", ELSEWHERE: "", UNLISTED: "", GOING: "deprecated: true" }),
    ".env.example": "BOTH=\n# QUIET=1\nSTRAY=1\n# ASIDE=1\n",
    ".env.prod.example": "ELSEWHERE=\n",
    ".env.test.example": "FOR_TESTS=\n",
    "test/fixtures/.env.example": "FIXTURE=\n",
  });
  expect(of(RULE)).toMatchObject([
    { variable: "STRAY", file: ".env.example", line: 3 },
    { variable: "UNLISTED", file: FILE, line: 6, fix: "Add `UNLISTED=` to `.env.example`." },
  ]);
});

test("a template that kept a variable's old name gets one finding", async () => {
  const { of } = await drift({ [FILE]: contract({ NEW: "renamedFrom: OLD" }), ".env.sample": "OLD=\n" });
  expect(of(RULE)).toMatchObject([{ variable: "NEW", file: ".env.sample", fix: "Rename it to `NEW`." }]);
});

test("another project's template is not this one's", async () => {
  const files = { [FILE]: contract({ A: "" }), [`web/${FILE}`]: contract({ B: "" }), "web/.env.example": "B=\nC=\n" };
  expect((await drift(files)).names(RULE)).toEqual([]);
  expect((await drift(files, undefined, { args: ["-C", "web"] })).of(RULE)).toMatchObject([
    { variable: "C", file: "web/.env.example" },
  ]);
});

test.each([".env.example", ".example.env", "docker/.env.template"])("with no contract, %s stands in", async (file) => {
  const { names, code } = await drift(
    { [file]: "KEPT=1\nGONE=\n" },
    { [file]: "KEPT=2\nNEEDED=\n# SPARE=\n", "app.js": "use(process.env.KEPT, process.env.UNLISTED)" },
  );
  expect(names("breaking-change")).toEqual(["NEEDED"]);
  expect(names("contract-change")).toEqual(["GONE", "SPARE"]);
  expect(names("undeclared-variable")).toEqual(["UNLISTED"]);
  expect(code).toBe(0);
});

test("a template's new key is no breaking change when the code gets by without it", async () => {
  const { names } = await drift(
    { ".env.example": "# SHOWN=1\n", "a.js": "use(process.env.SHOWN ?? 1);" },
    {
      ".env.example": "SHOWN=1\nDEFAULTED=1\nTESTED=\nBARE=\nMIXED=\n",
      "b.js":
        "use(process.env.DEFAULTED ?? 1, process.env.BARE, process.env.MIXED ?? 1);\nif (process.env.TESTED) run();",
      "c.js": "use(process.env.MIXED);",
    },
  );
  expect(names("breaking-change")).toEqual(["BARE", "MIXED"]);
  expect(names("contract-change")).toEqual(["DEFAULTED", "TESTED"]);
});

test("a template with a conflict in it is an error, and removes nothing", async () => {
  const { data } = await drift(
    { ".env.example": "A=\n" },
    { ".env.example": "<<<<<<< HEAD\nA=\n=======\n>>>>>>> b\n" },
  );
  expect(data.findings).toMatchObject([{ rule: "config-error", file: ".env.example", line: 1 }]);
});

test("drift that the base has too is existing, even on another line, and fails nothing", async () => {
  const files = { [FILE]: contract({ A: "" }), ".env.example": "A=\nOLD=a#b\n" };
  const options = { args: ["--fail-on", "warning"] };
  const moved = await drift(files, { ".env.example": "# Moved\nOLD=a#b\nA=\n" }, options);
  expect(moved.data.findings).toMatchObject([{ existing: true }, { existing: true }]);
  expect(moved.code).toBe(0);
  expect((await drift(files, { ".env.example": "A=\nOLD=\nNEW=\n" }, options)).code).toBe(1);
});

test("names, files and lines can be ignored, and a rule given another severity", async () => {
  const { of, code } = await drift({
    [FILE]: contract(
      { A: "" },
      "drift:\n  ignore: [LEGACY_*]\n  exclude: [.env.old.*]\n  rules: { template-drift: error, ambiguous-dotenv: off }\n",
    ),
    ".env.example": "A=a#b\nLEGACY_X=\nB= # envctl-ignore\n# envctl-ignore\nC=\nD=\n",
    ".env.old.example": "E=\n",
  });
  expect(of(RULE, "ambiguous-dotenv")).toMatchObject([{ variable: "D", severity: "error" }]);
  expect(code).toBe(1);
});

test("a base whose changed files are unknown still gives the template's changes, and blames no code on the change", async () => {
  const repo = repository({ ".env.example": "GONE=\n", "a.js": "use(process.env.UNLISTED);" });
  repo.commit({ ".env.example": "ADDED=\n", "b.js": "use(process.env.ADDED);" });
  const project = await openProject(repo.root);
  const base = { ...(await openBase(project, "HEAD~1")), changed: undefined };
  expect((await findDrift({ project, base, secrets: new Map() })).findings).toMatchObject([
    { rule: "breaking-change", variable: "ADDED" },
    { rule: "contract-change", variable: "GONE" },
    { rule: "undeclared-variable", variable: "UNLISTED", existing: true },
  ]);
});
