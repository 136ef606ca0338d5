import { createRequire } from "node:module";
import { describe, expect, test } from "vitest";
import { repository } from "../support/repository.js";
import { failure, shop, stackFile, up, useServer } from "./databases.js";

const server = useServer();
const pr = (repo, changes) => up(repo, { changes, postgresUrl: server.url });

const BASE = {
  "db/1.sql": "CREATE TABLE users (id serial PRIMARY KEY, email varchar(100), age bigint, nick text);",
  "seed.sql": "INSERT INTO users (email) VALUES ('ada@example.com');",
};

test("reports each changed object once, at its line", async () => {
  const stack = await pr(
    shop({
      ...BASE,
      "db/2.sql": `CREATE TYPE mood AS ENUM ('sad'); CREATE TABLE legacy (id serial PRIMARY KEY);
        CREATE VIEW ids AS SELECT id FROM users; CREATE FUNCTION one() RETURNS int RETURN 1;`,
    }),
    {
      "db/3.sql": `-- users, legacy and nick
        CREATE TABLE orders (id serial PRIMARY KEY, owner int REFERENCES users);
        ALTER TABLE users
          ADD COLUMN active boolean NOT NULL DEFAULT true,
          DROP COLUMN nick,
          ALTER COLUMN age TYPE integer,
          ALTER COLUMN email SET NOT NULL,
          ADD CONSTRAINT one_email UNIQUE (email);
        CREATE INDEX by_age ON users (age);
        DROP TABLE legacy;
        ALTER TYPE mood ADD VALUE 'glad';
        CREATE OR REPLACE VIEW ids AS SELECT id FROM users WHERE active;
        CREATE OR REPLACE FUNCTION one() RETURNS int RETURN 2;`,
    },
  );
  const found = stack.findings.toSorted((a, b) => a.line - b.line);
  expect(found.map(({ file, line, rule, message }) => `${file}:${line} ${rule}: ${message}`)).toEqual([
    "db/3.sql:2 schema-change: Table `orders` was added, with `id`, `owner`.",
    "db/3.sql:4 schema-change: Column `users.active` was added: `boolean NOT NULL DEFAULT true`.",
    "db/3.sql:5 destructive-migration: Column `users.nick` was dropped.",
    "db/3.sql:6 destructive-migration: Column `users.age` changed its type from `bigint` to `integer`.",
    "db/3.sql:7 schema-change: Column `users.email` is now `NOT NULL`.",
    "db/3.sql:8 schema-change: Constraint `one_email` on `users` was added: `UNIQUE (email)`.",
    "db/3.sql:9 schema-change: Index `by_age` on `users` was added: `(age)`.",
    "db/3.sql:10 destructive-migration: Table `legacy` was dropped.",
    "db/3.sql:11 schema-change: Enum `mood` gained `glad`.",
    "db/3.sql:12 schema-change: View `ids` has a new definition.",
    "db/3.sql:13 schema-change: Function `one()` has a new definition.",
  ]);
  expect(await stack.query("SELECT email, active FROM users")).toEqual([["ada@example.com", true]]);
});

test("a rename is not a drop, and changes nothing that mentions it", async () => {
  const repo = shop({ ...BASE, "db/2.sql": "CREATE INDEX ON users (nick); CREATE VIEW v AS SELECT nick FROM users;" });
  const stack = await pr(repo, {
    "db/3.sql": "ALTER TABLE users RENAME nick TO alias; ALTER TABLE users RENAME TO people;",
  });
  expect(stack.said).toEqual([
    "schema-change: Table `users` was renamed to `people`.",
    "schema-change: Column `people.nick` was renamed to `alias`.",
  ]);
});

test("a column that is dropped and added again loses its data", async () => {
  const stack = await pr(shop(BASE), { "db/2.sql": "ALTER TABLE users DROP nick, ADD nick text;" });
  expect(stack.said).toEqual([
    expect.stringContaining("destructive-migration: Column `users.nick` was dropped and created"),
  ]);
});

test("partitioned tables are compared, and their partitions' columns are not repeated", async () => {
  const repo = shop({
    "db/1.sql": `CREATE TABLE events (day int PRIMARY KEY) PARTITION BY RANGE (day);
      CREATE TABLE rest PARTITION OF events DEFAULT;`,
  });
  const stack = await pr(repo, { "db/2.sql": "ALTER TABLE events ADD what text;" });
  expect(stack.said).toEqual(["schema-change: Column `events.what` was added: `text`."]);
});

test("only a type that holds less is narrowed", async () => {
  const narrowed = [
    ["text", "varchar(9)"],
    ["varchar(9)", "varchar(8)"],
    ["numeric(9,2)", "numeric(9,3)"],
    ["numeric(9,2)", "bigint"],
    ["double precision", "real"],
    ["timestamptz", "date"],
    ["text", "integer"],
  ];
  const widened = [
    ["varchar(9)", "text"],
    ["integer", "bigint"],
    ["integer", "numeric(12,2)"],
    ["integer", "text"],
    ["timestamp", "timestamptz"],
    ["json", "jsonb"],
  ];
  const pairs = [...narrowed, ...widened];
  const repo = shop({ "db/1.sql": `CREATE TABLE t (${pairs.map(([from], n) => `c${n} ${from}`)});` });
  const stack = await pr(repo, {
    "db/2.sql": `ALTER TABLE t ${pairs.map(([, to], n) => `ALTER c${n} TYPE ${to} USING NULL`)};`,
  });
  expect(stack.findings.map(({ rule }) => rule)).toEqual([
    ...narrowed.map(() => "destructive-migration"),
    ...widened.map(() => "schema-change"),
  ]);
});

test("a migration that fails only on existing rows fails the stack", async () => {
  const changes = { "db/2.sql": "SELECT 1;\nALTER TABLE users ADD plan text NOT NULL;" };
  expect(await failure(shop(BASE), { changes, postgresUrl: server.url })).toMatchObject({
    rule: "stack-failed",
    file: "db/2.sql",
    line: 2,
    message: expect.stringContaining('column "plan" of relation "users" contains null values'),
  });
});

test("the final database has the PR's seed and its edited migrations", async () => {
  const stack = await pr(shop(BASE), {
    "db/1.sql": BASE["db/1.sql"].replace("nick", "alias"),
    "db/2.sql": "ALTER TABLE users ADD plan text;",
    "seed.sql": "INSERT INTO users (alias, plan) VALUES ('grace', 'pro');",
  });
  expect(stack.said).toEqual(["schema-change: Column `users.plan` was added: `text`."]);
  expect(await stack.query("SELECT alias, plan FROM users")).toEqual([["grace", "pro"]]);
});

test("a PR that changes only the seed gets its own rows", async () => {
  const stack = await pr(shop(BASE), { "seed.sql": "INSERT INTO users (email) VALUES ('grace@example.com');" });
  expect(await stack.column("SELECT email FROM users")).toEqual(["grace@example.com"]);
});

test("a single schema file is compared by building both sides", async () => {
  const repo = repository({
    "wt.stack.yaml": stackFile("migrate: schema.sql"),
    "schema.sql": "CREATE TABLE t (a int, b int);",
  });
  const stack = await pr(repo, { "schema.sql": "CREATE TABLE t (a int);" });
  expect(stack.said).toEqual(["destructive-migration: Column `t.b` was dropped."]);
});

test("a removed migration drops nothing, and squashed ones do not fail", async () => {
  const files = { ...BASE, "db/2.sql": "CREATE TABLE notes ();" };
  const removed = await pr(shop(files), { "db/2.sql": null });
  expect(removed.said).toEqual([]);
  expect(await removed.column("SELECT to_regclass('notes')")).toEqual([null]);
  const squashed = { "db/1.sql": null, "db/2.sql": null, "db/3.sql": files["db/1.sql"] + files["db/2.sql"] };
  expect((await pr(shop(files), squashed)).said).toEqual([]);
});

test("moving the folder of migrations changes no schema", async () => {
  const changes = { "db/1.sql": null, "sql/1.sql": BASE["db/1.sql"], "wt.stack.yaml": stackFile("migrate: sql") };
  expect((await pr(shop(BASE), changes)).said).toEqual([]);
});

test("a base that cannot be built does not fail the PR that mends it", async () => {
  const stack = await pr(shop({ ...BASE, "db/2.sql": "oops" }), { "db/2.sql": "SELECT 1;" });
  expect(stack.findings).toMatchObject([{ severity: "notice", message: expect.stringContaining("was not compared") }]);
  expect(await stack.column("SELECT email FROM users")).toEqual(["ada@example.com"]);
});

test("a base whose seed fails is still compared", async () => {
  const repo = shop({ ...BASE, "seed.sql": "INSERT INTO users (plan) VALUES ('pro');" });
  const stack = await pr(repo, { "db/2.sql": "ALTER TABLE users ADD plan text;" });
  expect(stack.said).toEqual(["schema-change: Column `users.plan` was added: `text`."]);
  expect(await stack.column("SELECT plan FROM users")).toEqual(["pro"]);
});

const RUN_SQL = `
  const { Client } = require(${JSON.stringify(createRequire(import.meta.url).resolve("pg"))});
  module.exports = async (work) => {
    const client = new Client(process.env.DATABASE_URL);
    await client.connect();
    await work((sql) => client.query(sql)).finally(() => client.end());
  };`;
const INSTALLED = { ".gitignore": "node_modules", "node_modules/run-sql/index.js": RUN_SQL };

test("on a server of its own, a rebuild keeps what hooks made and can create roles again", async () => {
  const repo = shop({
    ...BASE,
    ...INSTALLED,
    "wt.stack.yaml": stackFile(
      "migrate: db, seed: seed.sql",
      `env: { DATABASE_URL: "{{databases.main.url}}" }\nhooks: { setup: [node hook.js] }`,
    ),
    "hook.js": `require("run-sql")((run) => run("CREATE SCHEMA extra"))`,
    "db/2.sql":
      "CREATE ROLE reader; CREATE TABLE extra.t (); ALTER TABLE extra.t OWNER TO postgres; GRANT SELECT ON users TO reader;",
  });
  const stack = await up(repo, { changes: { "db/3.sql": "DROP TABLE extra.t;", "seed.sql": "" } });
  expect(stack.said).toEqual(["destructive-migration: Table `extra.t` was dropped."]);
  expect(await stack.column("SELECT count(*) FROM users")).toEqual(["0"]);
});

describe("with a migrate command", () => {
  const TRACKING = `
    const fs = require("node:fs");
    require("run-sql")(async (run) => {
      await run("CREATE TABLE IF NOT EXISTS ledger (name text PRIMARY KEY)");
      for (const name of fs.readdirSync("migrations")) {
        const { rowCount } = await run("INSERT INTO ledger VALUES ('" + name + "') ON CONFLICT DO NOTHING");
        if (rowCount) await run(fs.readFileSync("migrations/" + name, "utf8"));
      }
    });`;
  const project = (script) =>
    repository({
      ...INSTALLED,
      "wt.stack.yaml": stackFile("migrate: { run: node tool.js }, seed: seed.sql"),
      "tool.js": script,
      "migrations/1.sql": BASE["db/1.sql"],
      "seed.sql": BASE["seed.sql"],
    });

  test("the base's files run with the installed dependencies, and the checkout is left alone", async () => {
    const repo = project(TRACKING);
    const stack = await pr(repo, { "migrations/2.sql": "\nALTER TABLE users DROP nick;" });
    expect(stack.findings).toMatchObject([{ rule: "destructive-migration", file: "migrations/2.sql", line: 2 }]);
    expect(await stack.column("SELECT email FROM users")).toEqual(["ada@example.com"]);
    expect(repo.git("status", "--porcelain", "--ignored")).toBe("?? migrations/2.sql\n!! node_modules/");
  });

  test("a failure on existing rows fails the stack", async () => {
    const changes = { "migrations/2.sql": "ALTER TABLE users ADD plan text NOT NULL;" };
    const found = await failure(project(TRACKING), { changes, postgresUrl: server.url });
    expect(found.message).toContain("run on the base's database");
  });

  test("the base is not built for a PR that cannot change the schema", async () => {
    const stack = await pr(project(TRACKING), { "src/page.js": "", "README.md": "" });
    expect(stack.progress.join()).not.toContain("as it is on the base");
  });

  test("a PR that changes dependencies neither builds nor uses a template", async () => {
    expect((await pr(project(TRACKING), { "package-lock.json": "{}" })).builtTemplate).toBe(false);
  });

  test.each(["CREATE TABLE", "CREATE TABLE IF NOT EXISTS", "DROP TABLE IF EXISTS users; CREATE TABLE"])(
    "a script that just runs %s is compared by building both sides",
    async (create) => {
      const script = (columns) => `require("run-sql")((run) => run("${create} users (${columns})"))`;
      const stack = await pr(project(script("email text")), { "tool.js": script("email text, plan text") });
      expect(stack.said).toEqual(["schema-change: Column `users.plan` was added: `text`."]);
      expect(await stack.query("SELECT email, plan FROM users")).toEqual([["ada@example.com", null]]);
    },
  );
});
