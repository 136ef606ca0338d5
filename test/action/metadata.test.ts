import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { readInputs } from "../../src/action/inputs.js";
import { reportSchema } from "../../src/report/schema.js";
import { ROOT } from "../support/commands.js";
import { METADATA } from "../support/runner.js";

const manual = readFileSync(join(ROOT, "docs/action.md"), "utf8");

function tableUnder(heading) {
  const section = manual.split(`\n## ${heading}\n`)[1].split("\n## ")[0];
  const rows = section.split("\n").filter((line) => line.startsWith("| `"));
  return rows.map((row) =>
    row
      .slice(1, -1)
      .split("|")
      .map((cell) => cell.trim()),
  );
}

test("the manual lists the inputs and outputs of action.yml", () => {
  const code = (text) => text && `\`${text}\``;
  expect(tableUnder("Inputs")).toEqual(
    Object.entries(METADATA.inputs).map(([name, input]) => [code(name), code(input.default), input.description]),
  );
  expect(tableUnder("Outputs")).toEqual(
    Object.entries(METADATA.outputs).map(([name, output]) => [code(name), output.description]),
  );
});

test("the action reads the inputs of action.yml, and an empty one means its default", () => {
  onTestFinished(() => vi.unstubAllEnvs());
  const withValues = (valueOf) => {
    for (const [name, input] of Object.entries(METADATA.inputs)) {
      vi.stubEnv(`INPUT_${name.toUpperCase()}`, name === "github-token" ? "" : valueOf(input));
    }
    return readInputs();
  };
  const defaults = withValues((input) => input.default);
  expect(Object.keys(defaults).sort()).toEqual(Object.keys(METADATA.inputs).sort());
  expect(withValues(() => "")).toEqual(defaults);
});

test("the manual's report file is a valid one", () => {
  const example = JSON.parse(/```json\n([^]*?)```/.exec(manual)[1]);
  expect(reportSchema.parse(example)).toEqual(example);
});
