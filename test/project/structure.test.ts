import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../support/commands.js";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const filesIn = (folder, ending) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => posix.join(folder, name.replaceAll("\\", "/")));

/** Each source file with those whose code it loads, at once or later. Imports of types alone leave no code. */
const imports = new Map(
  filesIn("src", ".ts").map((file) => {
    const found = read(file).matchAll(/^import (?!type )[^;]*?"(\.[^"]+)";|\bimport\("(\.[^"]+)"\)/gm);
    return [file, [...found].map((match) => posix.join(file, "..", match[1] ?? match[2]).replace(/\.js$/, ".ts"))];
  }),
);

function reachedFrom(entries) {
  const reached = new Set(entries);
  for (const file of reached) for (const next of imports.get(file)) reached.add(next);
  return reached;
}

test("no file imports itself by way of others", () => {
  expect([...imports].filter(([file, direct]) => reachedFrom(direct).has(file)).map(([file]) => file)).toEqual([]);
});

test("a stage imports only those before it", () => {
  const order = [
    "report",
    "source",
    "contract",
    "config",
    "drift",
    "plan",
    "stack",
    "github",
    "pipeline",
    "action",
    "cli",
  ];
  const rank = (file) => order.indexOf(file.split("/")[1]);
  const backward = [...imports].flatMap(([file, direct]) =>
    direct.filter((other) => rank(other) > rank(file)).map((other) => `${file} -> ${other}`),
  );
  expect(backward).toEqual([]);
});

test("envctl cannot reach the code for stacks or GitHub", () => {
  expect(
    [...reachedFrom(["src/cli/envctl/index.ts"])].filter((file) => /^src\/(stack|github|action)\//.test(file)),
  ).toEqual([]);
});

test("every file with code in it is used", () => {
  const used = reachedFrom([
    "src/cli/envctl/index.ts",
    "src/cli/wt-action/index.ts",
    "src/action/main.ts",
    "src/action/post.ts",
  ]);
  const hasCode = (file) => /^export (async |const |function |class )/m.test(read(file)) && !file.endsWith(".d.ts");
  expect([...imports.keys()].filter((file) => !used.has(file) && hasCode(file))).toEqual([]);
});

test("every link between the manual's pages leads to a file, and to a heading in it", () => {
  const anchors = (page) =>
    [...read(page).matchAll(/^#+ (.+)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = ["README.md", "CONTRIBUTING.md", ...filesIn("docs", ".md")].flatMap((page) =>
    [
      ...read(page)
        .replace(/^```[^]*?^```/gm, "")
        .matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g),
    ]
      .filter(([, path, anchor]) => {
        const target = path === "" ? page : posix.join(page, "..", path);
        return !existsSync(join(ROOT, target)) || (anchor !== undefined && !anchors(target).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});
