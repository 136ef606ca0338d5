import { expect, test } from "vitest";
import { translated } from "./translated.js";

const previewctl = (body, files) =>
  translated({ "previewctl.yaml": `version: 1\nname: shop\n${body}`, "api/a": "", "web/a": "", ...files });

const FIRST_SHAPE = `core:
  databases:
    app-db:
      { engine: postgres, image: "postgres:16", port: 5500, user: a, password: b, templateDb: t, seed: { strategy: script, script: seed.sql } }
infrastructure:
  redis: { image: "redis:7", port: 6379 }
services:
  api:
    path: api
    port: 8000
    command: ./serve
    dependsOn: [redis]
    env: { PORT: "{{ports.api}}", DB: "{{core.databases.app-db.connectionString}}" }
  worker:
    path: api
    port: 8001
    env: { REDIS: "localhost:{{ports.redis}}" }
hooks:
  create:
    after: [{ run: last, continueOnError: true }]
    before: [{ run: first }]
  generate_env: { after: [{ run: middle }] }
  delete: { before: [{ run: bye }] }
  reset: { before: [{ run: never }] }
`;

test("the first shape gives databases, containers, shared env files and step hooks", async () => {
  const result = await previewctl(FIRST_SHAPE, { "seed.sql": "" });
  expect(result.errors).toEqual([]);
  expect(result.plan.databases).toMatchObject([{ name: "app-db", image: "postgres:16", seed: { path: "seed.sql" } }]);
  expect(result.kinds).toEqual({ redis: "container", api: "process", worker: "reserved" });
  expect(result.envOf("api").REDIS).toBeUndefined();
  expect(result.fileEnv("api/.env.local")).toEqual({
    PORT: String(result.port("api")),
    DB: "postgresql://u:pw@127.0.0.1:6543/pr",
    REDIS: `localhost:${result.port("redis")}`,
  });
  expect(["provision", "setup", "teardown"].map(result.hooks)).toEqual([["first"], ["middle", "last"], ["bye"]]);
  expect(result.values(new Map([...result.plan.env, ...result.plan.hooks.setup[1].env]))).toMatchObject({
    PREVIEWCTL_STEP: "create",
    PREVIEWCTL_PHASE: "after",
    PREVIEWCTL_BRANCH: "feature/auth",
    PREVIEWCTL_PROJECT_NAME: "shop",
    PREVIEWCTL_PORT_API: String(result.port("api")),
    PREVIEWCTL_DB_APP_DB_NAME: "pr",
  });
});

test("the second shape's core services fill tokens with what they print", async () => {
  const result = await previewctl(`core:
  services:
    pg: { outputs: [URL], hooks: { init: import, seed: create, destroy: drop } }
services:
  api: { path: api, command: ./serve, env: { DB: "{{core.pg.URL}}" } }`);
  result.bindings.outputs.set("pg", new Map([["URL", "printed"]]));
  expect(result.errors).toEqual([]);
  expect(result.envOf("api").DB).toBe("printed");
  expect(["provision", "teardown"].map(result.hooks)).toEqual([["create"], ["drop"]]);
});

test("the third shape takes its local overlay, and never creates a machine", async () => {
  const result = await previewctl(
    `provisioner:
  compute: { create: make-vm }
  services: { pg: { outputs: [URL] } }
runner: { before: install, after: { command: migrate } }
services:
  api: { path: api, command: never }
  web:
    path: web
    start: ./serve {{self.port}}
    env_file: .env
    env: { A: base, B: base, ZONE: "{{store.ZONE}}", API: "{{proxy.url.api}}" }
    proxy: [{ path: /api, target_path: /, to: { service: api } }]`,
    {
      "previewctl.local.yaml":
        'provisioner:\n  services: { pg: { seed: "echo URL=1; echo GLOBAL_ZONE=eu" } }\nservices:\n  web:\n    env: { B: "{{services.apl.port}}" }',
      "previewctl.remote.yaml": "runner: { before: remote }",
    },
  );
  result.bindings.outputs.set("pg", new Map([["GLOBAL_ZONE", "eu"]]));
  expect(result.errors).toEqual([expect.stringMatching(/^previewctl.local.yaml:5 .*`apl`/)]);
  expect(result.kinds).toEqual({ api: "reserved", web: "process" });
  expect(result.run("web")).toBe(`./serve ${result.port("web")}`);
  expect(result.fileEnv("web/.env")).toMatchObject({
    A: "base",
    ZONE: "eu",
    API: `http://127.0.0.1:${result.port("api")}`,
  });
  expect(result.service("web").routes).toMatchObject([{ path: "/api", service: "api", rewrite: "/" }]);
  expect(["provision", "ready"].map(result.hooks)).toEqual([
    ["echo URL=1; echo GLOBAL_ZONE=eu", "install"],
    ["migrate"],
  ]);
  expect(result.notices).toEqual([expect.stringContaining("`provisioner.compute`")]);
});

test.each([
  ['services:\n  api: { path: api, env: { A: "{{nope}}" } }', /:4 The token `{{nope}}` names nothing/],
  [
    'provisioner: { services: { pg: { outputs: [URL], seed: x } } }\nservices:\n  api: { path: api, env: { A: "{{provisioner.pg.HOST}}" } }',
    /:5 .*names nothing/,
  ],
  ["services:\n  api: { path: api, depends_on: [web] }\n  web: { path: web, depends_on: [api] }", /cycle/],
  ["services:\n  api: { path: absent }", /:4 .*`absent` is not in the repository/],
  ["services:\n  api: { path: api, env_file: /etc/env }", /outside the repository/],
  ["runner:\n  before: ./absent.sh now", /:4 .*`absent.sh`/],
])("vet's rules reject %j", async (body, message) => {
  expect((await previewctl(body)).errors).toEqual([expect.stringMatching(message)]);
});

test("two equal base ports are a warning", async () => {
  const { warnings } = await previewctl("services:\n  api: { path: api, port: 80 }\n  web: { path: web, port: 80 }");
  expect(warnings).toEqual([expect.stringMatching(/:5 .*collide/)]);
});
