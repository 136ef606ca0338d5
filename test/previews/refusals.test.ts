import fc from "fast-check";
import { expect, test } from "vitest";
import { parseUrlTemplate, previewHosts } from "../../src/plan/preview-url.js";
import { hosted } from "../support/runner.js";
import { app } from "./fixtures.js";

const HOST = { preview: "host", "preview-url": "https://{repo}-pr-{pr}.preview.example.com" };

async function run(files, inputs, options) {
  const { open } = await hosted(files);
  return await open({ "page.txt": "changed" }, options).run({ ...HOST, ...inputs });
}

test("a process cannot be part of a lasting preview, and the error says what to add", async () => {
  const { report, code } = await run(app("services:\n  web: { run: node server.cjs }\n"));
  expect(report.findings).toMatchObject([
    { rule: "config-error", file: "wt.stack.yaml", line: 2, fix: expect.stringContaining("`image`") },
  ]);
  expect(code).toBe(1);
});

test.each([
  ["privileged: true"],
  ["network_mode: host"],
  ["volumes: ['/var/run/docker.sock:/var/run/docker.sock']"],
  ["volumes: ['/etc:/host']"],
])("a lasting preview may not have %s, even when asked for", async (line) => {
  const compose = `services:\n  web:\n    image: caddy\n    ports: ['80:80']\n    ${line}\n`;
  const { report } = await run({ "compose.yaml": compose }, { stack: "true" });
  expect(report.findings).toContainEqual(
    expect.objectContaining({ rule: "config-error", file: "compose.yaml", line: 5 }),
  );
  expect(report.stack.status).toBe("skipped");
});

test("a fork's pull request gets no lasting preview", async () => {
  const { report, code } = await run(app(), {}, { fork: true });
  expect(report.stack).toMatchObject({ status: "skipped", reason: expect.stringContaining("fork") });
  expect(code).toBe(0);
});

test("a Dependabot run that may have lost its password publishes nothing", async () => {
  const { report } = await run(app(), { "dry-run": "true" }, { author: "dependabot[bot]" });
  expect(report.stack.lifetime).toBe("job");
});

test.each([
  [{ "preview-url": "" }, "needs `preview-url`"],
  [{ "preview-url": "https://preview.example.com" }, "`{pr}` or `{branch}`"],
  [{ "preview-url": "https://{number}.example.com" }, "`{number}`"],
  [{ "preview-url": "https://example.com/{pr}" }, "without a path"],
  [{ ttl: "15" }, "such as `30m`"],
  [{ "preview-auth": "team:" }, "`user:password`"],
  [{ "caddy-admin": "http://user:secret@localhost:2019" }, "`http://localhost:2019`"],
])("the inputs %j are refused with a remedy", async (inputs, says) => {
  const { report, code } = await run(app(), inputs);
  expect(report.findings.map(({ message }) => message).join()).toContain(says);
  expect(code).toBe(1);
});

test("a preview's host is a valid name, whatever its branch and key", () => {
  const template = parseUrlTemplate("https://{service}-{branch}.{key}.example.com");
  const text = fc.string({ unit: "binary", maxLength: 200 });
  const isValid = (branch, key, distinct) => {
    const plan = { id: "a", preview: "web", services: [{ name: "web" }], subject: { repository: "a/b", branch, key } };
    expect(previewHosts(template, plan, distinct).get("web")).toMatch(
      /^([a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?\.)+example\.com$/,
    );
  };
  fc.assert(fc.property(text, text, fc.boolean(), isValid), { seed: 1 });
});
