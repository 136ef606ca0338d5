import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { words } from "../../src/config/words.js";
import { stackId } from "../../src/plan/id.js";
import { shellScript } from "../../src/plan/shell.js";
import { describeWith } from "../support/docker.js";

const piece = fc.constantFrom(
  "'",
  '"',
  "$(echo x)",
  "`echo x`",
  "\\",
  " ",
  "\n",
  ";",
  "*",
  "$HOME",
  "é",
  "a",
  "#",
  ")",
);

describeWith("a POSIX shell", process.platform !== "win32", "a token in a command", () => {
  test.each([
    ["bare", "printf %s ", ""],
    ["in double quotes", 'printf %s "', '"'],
    ["in single quotes", "printf %s '", "'"],
    ["after a comment with an apostrophe", "# don't\nprintf %s ", ""],
  ])("stays text when it stands %s", (_, before, after) => {
    const value = fc.array(piece, { maxLength: 8 }).map((pieces) => pieces.join(""));
    const survives = (text) => {
      expect(execFileSync("sh", ["-c", shellScript([before, { value: text }, after])], { encoding: "utf8" })).toBe(
        text,
      );
    };
    fc.assert(fc.property(value, survives), { seed: 1, numRuns: 40 });
  });

  test("stays text inside a command substitution", () => {
    const script = shellScript(['echo "<$(printf %s ', { value: "a  $(echo b)" }, ')>"']);
    expect(execFileSync("sh", ["-c", script], { encoding: "utf8" })).toBe("<a  $(echo b)>\n");
  });
});

test("a stack's id is a DNS label, whatever the branch is called", () => {
  const text = fc.string({ unit: "binary", maxLength: 200 });
  const isLabel = (repository, branch, key) => {
    expect(stackId({ repository, branch, key })).toMatch(/^[a-z0-9]([a-z0-9-]{0,45}[a-z0-9])?$/);
  };
  fc.assert(fc.property(text, text, text, isLabel), { seed: 1 });
});

test("stacks that differ in owner, pull request, branch or key have different ids", () => {
  const one = { repository: "acme/shop", branch: "a/b", key: "" };
  const all = [
    one,
    { ...one, repository: "other/shop" },
    { ...one, pr: 1 },
    { ...one, branch: "a-b" },
    { ...one, branch: "pr-1" },
    { ...one, key: "x" },
  ];
  expect(new Set(all.map(stackId)).size).toBe(all.length);
});

test("a stack's id stays the same across releases and renamed branches, since labels hold it", () => {
  expect(stackId({ repository: "acme/shop", pr: 42, branch: "a", key: "" })).toBe("shop-pr-42-d876eee8");
  expect(stackId({ repository: "Acme/Shop", pr: 42, branch: "b", key: "" })).toBe("shop-pr-42-d876eee8");
});

test("a container's command is split as a shell would split it", () => {
  expect(words(`run --save "" 'a b' c\\ d "e \\"f\\"" {{ secret() }}`)).toEqual([
    "run",
    "--save",
    "",
    "a b",
    "c d",
    'e "f"',
    "{{ secret() }}",
  ]);
});
