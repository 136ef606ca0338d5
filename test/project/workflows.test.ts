import { NoOperationTraceWriter, parseWorkflow, convertWorkflowTemplate } from "@actions/workflow-parser";
import { parseAction } from "@actions/workflow-parser/actions/action-parser";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { ROOT } from "../support/commands.js";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const inFolder = (folder, ending) =>
  readdirSync(join(ROOT, folder))
    .filter((name) => name.endsWith(ending))
    .map((name) => `${folder}/${name}`);
const action = parse(read("action.yml"));

/** A page's whole workflows, and its lists of steps inside a workflow of their own. */
function examplesIn(page) {
  const blocks = [...read(page).matchAll(/^```ya?ml\n([^]*?)^```/gm)].map((match) => match[1]);
  return blocks
    .filter((block) => /\buses: /.test(block))
    .map((block, index) => {
      const value = parse(block);
      const job = Array.isArray(value)
        ? { "runs-on": "ubuntu-latest", steps: value }
        : { "runs-on": "ubuntu-latest", ...value };
      return [
        `example ${index + 1} in ${page}`,
        value.jobs ? block : JSON.stringify({ on: "pull_request", jobs: { job } }, null, 2),
      ];
    });
}

const workflows = [
  ...inFolder(".github/workflows", ".yml").map((file) => [file, read(file)]),
  ...["README.md", ...inFolder("docs", ".md")].flatMap(examplesIn),
];

test.each(workflows)("GitHub's parser accepts %s", async (_, content) => {
  const { context, value } = parseWorkflow({ name: "workflow.yml", content }, new NoOperationTraceWriter());
  if (value) await convertWorkflowTemplate(context, value);
  expect(context.errors.getErrors().map(({ message }) => message)).toEqual([]);
});

test.each(workflows)("%s uses only inputs and outputs that the action has", (_, content) => {
  const steps = Object.values(parse(content).jobs).flatMap((job) => job.steps ?? []);
  const ours = steps.filter(({ uses }) => uses === "./" || uses === "org/wt-action@v1");
  const inputs = ours.flatMap((step) => Object.keys(step.with ?? {}));
  const outputs = ours.flatMap(({ id }) =>
    [...content.matchAll(new RegExp(`steps\\.${id}\\.outputs\\.([\\w-]+)`, "g"))].map((match) => match[1]),
  );
  expect(inputs.filter((name) => !(name in action.inputs))).toEqual([]);
  expect(outputs.filter((name) => !(name in action.outputs))).toEqual([]);
});

test("GitHub's parser accepts action.yml, which runs on Node 24 with a post step", () => {
  const { context } = parseAction({ name: "action.yml", content: read("action.yml") }, new NoOperationTraceWriter());
  expect(context.errors.getErrors().map(({ message }) => message)).toEqual([]);
  expect(action.runs).toMatchObject({
    using: "node24",
    main: "dist/wt-action/main.js",
    post: "dist/wt-action/post.js",
  });
});

test("GitHub's parser refuses a faulty workflow, so the tests above can fail", () => {
  const { context } = parseWorkflow(
    { name: "workflow.yml", content: "on: push\njobs:\n  a: { step: [] }\n" },
    new NoOperationTraceWriter(),
  );
  expect(context.errors.getErrors()).not.toEqual([]);
});
