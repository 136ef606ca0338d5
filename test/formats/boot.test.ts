import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ROOT, wtAction } from "../support/commands.js";
import { describeWithDocker } from "../support/docker.js";
import { repository } from "../support/repository.js";
import { json } from "./translated.js";

const PG = `require(${JSON.stringify(join(ROOT, "node_modules/pg"))})`;

/** Listens on its last argument or on PORT, and tells what it sees, asking its database and its API where it has them. */
const SERVER = `
  const fs = require("node:fs");
  const read = (file) => (fs.existsSync(file) ? fs.readFileSync(file, "utf8") : undefined);
  async function query(connectionString) {
    const client = new (${PG}.Client)({ connectionString });
    await client.connect();
    return client.query("select name from items").then(({ rows }) => rows).finally(() => client.end());
  }
  const { env, argv } = process;
  require("node:http")
    .createServer(async ({ url }, response) => response.end(JSON.stringify({
      url, env, argv: argv.slice(2), dotenv: read(".env"), local: read(".env.local"), log: read("log"),
      rows: env.DATABASE_URL && (await query(env.DATABASE_URL)),
      api: env.API_URL && (await (await fetch(env.API_URL)).json()),
    })))
    .listen(Number(argv.at(-1)) || env.PORT);
`;
const ASK = "fetch(process.env.WT_PREVIEW_URL).then((answer) => answer.text()).then(console.log)";
const ITEMS = { "db/001.sql": "create table items (name text); insert into items values ('lamp');" };
const COUNT = `const client = new (${PG}.Client)(process.env.DATABASE_URL);
  client.connect().then(() => client.query("table items")).then(({ rowCount }) => client.end(console.log(rowCount)));`;
const ROWS = [{ name: "lamp" }];
const BRANCH = "fix/$(it)";

/** Starts the repository's stack, asks its preview, and takes it down again. */
async function boot(files, { env } = {}) {
  const repo = repository({ "server.cjs": SERVER, ".env.example": "GREETING=hello\n", ...files });
  repo.git("checkout", "-q", "-b", BRANCH);
  const result = await wtAction(["up", "--", process.execPath, "-e", ASK], { cwd: repo.root, env });
  expect(result.code, result.stderr + result.stdout).toBe(0);
  return { ...JSON.parse(/^\{.*\}$/m.exec(result.stdout)[0]), status: repo.git("status", "--short") };
}

describe("without containers", () => {
  test.each([
    ["copies", "cp $CONDUCTOR_ROOT_PATH/.env .env"],
    ["links", 'ln -s "$CONDUCTOR_ROOT_PATH/.env" .env'],
  ])("conductor boots with a setup script that %s the main checkout's env file", async (_, line) => {
    const setup = `${line} && direnv allow && zsh -c 'echo $CONDUCTOR_DEFAULT_BRANCH' > log`;
    const scripts = { setup, run: "node server.cjs $CONDUCTOR_PORT", archive: "rm log" };
    const answer = await boot({ "conductor.json": json({ scripts }) });
    expect(answer).toMatchObject({ dotenv: "GREETING=hello\n", log: "main\n" });
    expect(answer.status).not.toContain("log");
  });

  test("worktrunk boots a tethered server on its hashed port, without the wt program", async () => {
    // The scratch folder's name keeps this port apart from that of another run of the test.
    const answer = await boot({
      ".config/wt.toml": `
        [[pre-start]]
        copy = "wt step copy-ignored"
        [[pre-start]]
        env = "cp {{ primary_worktree_path }}/.env site/.env && echo {{ branch }} > site/log"
        [post-start]
        site = "wt step tether -C site -- node ../server.cjs {{ worktree_path | hash_port }}"
        [list]
        url = "http://localhost:{{ worktree_path | hash_port }}"`,
      "site/index.html": "",
    });
    expect(answer).toMatchObject({
      dotenv: "GREETING=hello\n",
      log: `${BRANCH}\n`,
      argv: [expect.stringMatching(/^1\d{4}$/)],
    });
  });

  test("harness boots a web service that reaches its API", async () => {
    const services = [
      {
        name: "web",
        directory: ".",
        start: "node server.cjs ${PORT}",
        port: 3000,
        dependsOn: ["api"],
        env: { API_URL: "http://127.0.0.1:${ports.api}/a" },
      },
      {
        name: "api",
        directory: "api",
        install: "echo built > log",
        start: "node ../server.cjs",
        port: 8000,
        health: "/up",
      },
    ];
    const answer = await boot({ "harness.json": json({ services }), "api/a": "" });
    expect(answer).toMatchObject({ dotenv: "GREETING=hello\n", api: { url: "/a", log: "built\n" } });
  });

  test("previewctl boots with what its provisioner printed", async () => {
    const answer = await boot({
      "previewctl.yaml": `version: 1
name: shop
provisioner:
  services:
    bucket: { outputs: [NAME], seed: "echo NAME=$PREVIEWCTL_PROJECT_NAME-$PREVIEWCTL_SERVICE_NAME" }
runner: { before: "echo $PREVIEWCTL_PORT_WEB > log" }
services:
  web: { path: ., start: "node server.cjs {{self.port}}", env: { BUCKET: "{{provisioner.bucket.NAME}}" } }`,
    });
    expect(answer).toMatchObject({ local: "BUCKET=shop-bucket\n", log: `${answer.argv[0]}\n` });
  });

  test("workz boots its run command after its hook", async () => {
    const answer = await boot({
      ".workz.toml": '[hooks]\npost_start = "echo $WORKZ_SLUG > log"\n[run]\ncmd = "node server.cjs"',
    });
    expect(answer).toMatchObject({ log: "fix_it\n", local: expect.stringContaining(`PORT=${answer.env.PORT}\n`) });
  });

  test("envctl boots both halves, with commands that no shell reads", async () => {
    const answer = await boot({
      ".envctl": [
        "ENVCTL_BACKEND_START_CMD=node ../server.cjs $HOME {port}",
        "ENVCTL_FRONTEND_START_CMD=node ../server.cjs",
        "# >>> envctl frontend launch env >>>",
        "API_URL=${ENVCTL_SOURCE_SERVICE_BACKEND_PUBLIC_URL}",
        "# <<< envctl frontend launch env <<<",
      ].join("\n"),
      "backend/a": "",
      "frontend/a": "",
    });
    expect(answer.api.argv).toEqual(["$HOME", answer.api.env.PORT]);
  });

  test("gtr boots worktree-up's frontend and backend", async () => {
    const answer = await boot({
      ".gtrconfig": `[copy]
  include = **/.env
[hooks]
  postCreate = echo $BRANCH > web/log
[gtr-skill "worktree-up"]
  backend-dir = api
  backend-cmd = node ../server.cjs
  frontend-dir = web
  frontend-cmd = node ../server.cjs
  frontend-env-var = API_URL`,
      "api/.env.example": "PORT=8000\nCOLOUR=red\n",
      "web/a": "",
    });
    expect(answer).toMatchObject({ log: `${BRANCH}\n`, api: { env: { COLOUR: "red" } } });
  });
});

describeWithDocker("with containers", () => {
  const COMPOSE = `services:
  web:
    image: node:22-alpine
    command: node /app/server.cjs 3000
    volumes: [".:/app"]
    environment: { SEEN: "\${SEEN}" }
    ports: ["\${WEB_PORT:-3000}:3000"]`;

  test("wt boots with a migrated database, its container and patched env files", async () => {
    const patches = [
      { var: "DATABASE_URL", type: "database" },
      { var: "API_URL", type: "url", service: "api" },
    ];
    const api = {
      name: "api",
      image: "node:22-alpine",
      ports: [{ service: "api", target: 4000 }],
      environment: { BRANCH: "{{branchName}}" },
      command: "node /app/server.cjs 4000",
      volumes: ["{{worktreePath}}/api:/app"],
    };
    const answer = await boot({
      ...ITEMS,
      "api/server.cjs": SERVER.replace("rows: env.DATABASE_URL &&", "rows: false &&").replace(
        "api: env.API_URL &&",
        "api: false &&",
      ),
      ".env.example": "DATABASE_URL=postgresql://localhost/shop\nAPI_URL=http://127.0.0.1:4001/v1\n",
      "wt.config.json": json({
        baseDatabaseName: "shop",
        services: [
          { name: "web", defaultPort: 3000 },
          { name: "api", defaultPort: 4001 },
        ],
        dockerServices: [api],
        envFiles: [{ source: ".env", patches }],
        postSetup: [`node -e '${COUNT}' > log`],
      }),
      "wt.stack.yaml":
        "version: 1\nextends: wt.config.json\ndatabases: { main: { migrate: db } }\nservices: { web: { run: node server.cjs } }",
    });
    expect(answer).toMatchObject({ rows: ROWS, log: "1\n", api: { url: "/v1", env: { BRANCH } } });
    expect(answer.dotenv).toContain(answer.env.API_URL);
  });

  test("treeline boots with a database that its own command fills", async () => {
    const answer = await boot({
      ...ITEMS,
      "hydrate.cjs": `const client = new (${PG}.Client)({ database: process.env.NAME });
        client.connect().then(() => client.query(${JSON.stringify(ITEMS["db/001.sql"])})).then(() => client.end());`,
      ".treeline.yml": `database: { template: shop }
provision: { database: { hydrate: node hydrate.cjs } }
env: { NAME: "{database}", CACHE: "{redis_url}" }
commands: { start: "node server.cjs {port}" }`,
    });
    expect(answer).toMatchObject({
      rows: ROWS,
      local: expect.stringMatching(/GREETING=hello\n[^]*CACHE=redis:\/\/127.0.0.1:\d+/),
    });
  });

  test("devctl2 boots with each app's env file", async () => {
    const run = (app) => `${app}: { directory: apps/${app}, run: node ../../server.cjs }`;
    const apps = { web: { extraVars: { API_URL: "https://{branch}-api.{baseDomain}/items" } } };
    const answer = await boot({
      ...ITEMS,
      ".devctl2rc.json": json({ projectName: "shop", apps, hooks: { postSetup: ["echo api > apps/api/log"] } }),
      "apps/api/a": "",
      "apps/web/a": "",
      "wt.stack.yaml": `version: 1\nextends: .devctl2rc.json\ndatabases: { main: { migrate: db } }\nservices: { ${run("api")}, ${run("web")} }`,
    });
    expect(answer.dotenv).toContain(`VITE_PORT=${answer.env.PORT}`);
    expect(answer.api).toMatchObject({ url: "/items", log: "api\n", rows: ROWS });
  });

  test("worktree-compose boots with its overrides on the published port", async () => {
    const answer = await boot({
      "compose.yaml": COMPOSE,
      ".wtcrc.json": json({ envOverrides: { SEEN: "localhost:${WEB_PORT}" } }),
    });
    expect(answer.env.SEEN).toMatch(/^localhost:\d{5}$/);
  });

  test("sprout boots with its template filled from the job's environment", async () => {
    const template = "WEB_PORT={{ auto_port() }}\nSEEN={{ WHO | nobody }} on {{ auto_port() }} {{ ABSENT | today }}\n";
    const answer = await boot({ "compose.yaml": COMPOSE, ".env.example": template }, { env: { WHO: "me" } });
    expect(answer.env.SEEN).toMatch(/^me on \d+ today$/);
  });
});
