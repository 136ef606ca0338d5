import { expect, test } from "vitest";
import { json, translated } from "./translated.js";

const envctl = (lines, files) =>
  translated({ ".envctl": lines.join("\n"), "backend/a": "", "frontend/a": "", ...files });
const extra = (name, ...settings) => settings.map((setting) => `ENVCTL_SERVICE_${name}_${setting}`);

test("toggles, commands and launch env sections make the stack", async () => {
  const result = await envctl([
    "export MAIN_POSTGRES_ENABLE=yes",
    "REDIS_MAIN_ENABLE='on'",
    'ENVCTL_BACKEND_START_CMD="./serve --port {port}"',
    "ENVCTL_FRONTEND_START_CMD=./web",
    "ENVCTL_ADDITIONAL_SERVICES=mail-worker",
    ...extra(
      "MAIL_WORKER",
      "START_CMD=./work {service_name}",
      "EXPECT_LISTENER=false",
      "DEPENDS_ON=backend,postgres",
      "CRITICAL=0",
    ),
    "ENVCTL_UI_THEME=dark",
    "# >>> envctl backend launch env >>>",
    "DB=${ENVCTL_SOURCE_DATABASE_URL}  # the database",
    "AGAIN=${DB}",
    "FLOWS=${ENVCTL_SOURCE_N8N_URL}",
    "# <<< envctl backend launch env <<<",
    "# >>> envctl trees backend launch env >>>",
    "DB=other",
    "# <<< envctl trees backend launch env <<<",
  ]);
  expect(result).toMatchObject({
    errors: [],
    warnings: [],
    notices: [expect.stringContaining(": `ENVCTL_UI_THEME`.")],
  });
  expect(result.kinds).toEqual({
    redis: "container",
    backend: "process",
    frontend: "process",
    "mail-worker": "process",
  });
  expect(result.run("backend")).toBe(`exec ./serve --port ${result.port("backend")}`);
  const url = "postgresql://u:pw@127.0.0.1:6543/pr";
  expect(result.envOf("backend")).toMatchObject({
    DB: url,
    AGAIN: url,
    REDIS_URL: `redis://127.0.0.1:${result.port("redis")}`,
  });
  expect(result.envOf("backend").FLOWS).toBeUndefined();
  expect(result.service("mail-worker")).toMatchObject({ optional: true, dependsOn: ["redis", "backend"] });
  expect(result.plan.preview).toBe("frontend");
});

test("in the shell version's file Postgres and Redis are on, and numbered services replace the two halves", async () => {
  const result = await envctl(['ENVCTL_SERVICE_1="Web App | site | frontend | 3000 | 8000 | logs"'], {
    "site/package.json": json({ scripts: { dev: "vite" } }),
  });
  expect([result.plan.databases.length, result.kinds]).toEqual([1, { redis: "container", "web-app": "process" }]);
  expect(result.run("web-app")).toBe("npm run dev -- --port $PORT");
});

test.each([
  [["ENVCTL_ADDITIONAL_SERVICES=redis"], /:1 `redis` cannot be the name/],
  [["ENVCTL_ADDITIONAL_SERVICES=a", ...extra("A", "PORT_BASE=1")], /has no command/],
  [["ENVCTL_ADDITIONAL_SERVICES=a", ...extra("A", "START_CMD=x")], /has no port/],
  [["ENVCTL_ADDITIONAL_SERVICES=a", ...extra("A", "START_CMD=x", "PORT_BASE=1", "DEPENDS_ON=b")], /:4 .*`b`/],
  [["BACKEND_PORT_BASE=eight"], /:1 `BACKEND_PORT_BASE` is not a number/],
])("envctl's rules reject %j", async (lines, message) => {
  expect((await envctl(lines)).errors).toEqual([expect.stringMatching(message)]);
});
