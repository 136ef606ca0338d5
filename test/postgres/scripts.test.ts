import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { findBinaries } from "../../src/stack/postgres/binaries.js";
import { describeWith } from "../support/docker.js";
import { repository } from "../support/repository.js";
import { failure, localServer, query, shop, stackFile, up, useServer } from "./databases.js";

const server = useServer();
const start = (files, options) => up(shop(files), { postgresUrl: server.url, ...options });
const fail = (files) => failure(shop(files), { postgresUrl: server.url });

const LOG = "CREATE TABLE log (id serial, entry text);";
const log = (entry) => `INSERT INTO log (entry) VALUES ('${entry}');`;
const entries = (stack) => stack.column("SELECT entry FROM log ORDER BY id");

test("runs migrations in natural order, in nested folders too, without their undo files", async () => {
  const stack = await start({
    "db/1_init.up.sql": LOG,
    "db/1_init.down.sql": "DROP TABLE log;",
    "db/2_b/migration.sql": log("two"),
    "db/2_b/down.sql": log("undo"),
    "db/9_add_cool_down.sql": log("nine"),
    "db/10_c_up.sql": log("ten"),
    "db/10_c_down.sql": log("undo"),
    "db/migration_lock.toml": "provider = 'postgresql'",
    "seed.sql": log("seed"),
  });
  expect(await entries(stack)).toEqual(["two", "nine", "ten", "seed"]);
});

test("orders Flyway's files by version, with repeatable ones last", async () => {
  const stack = await start({
    "db/V1__init.sql": LOG,
    "db/V1_1__a.sql": log("1.1"),
    "db/V1.10__b.sql": log("1.10"),
    "db/V2__c.sql": log("2"),
    "db/U2__c.sql": log("undo"),
    "db/R__views.sql": log("repeatable"),
  });
  expect(await entries(stack)).toEqual(["1.1", "1.10", "2", "repeatable"]);
});

test("a seed inside the folder of migrations runs once, and last", async () => {
  const database = stackFile("migrate: db, seed: db/seed.sql");
  const stack = await start({ "wt.stack.yaml": database, "db/tables.sql": LOG, "db/seed.sql": log("seed") });
  expect(await entries(stack)).toEqual(["seed"]);
});

test("says so when a folder holds no SQL", async () => {
  expect((await start({ "db/1.js": "" })).said).toEqual([expect.stringContaining("`db` holds no `.sql` files")]);
});

test("leaves out the down sections of dbmate, goose and tern", async () => {
  const stack = await start({
    "db/1.sql": `-- migrate:up\n${LOG}\n-- migrate:down\nDROP TABLE log;`,
    "db/2.sql": `-- +goose Down\n${log("undo")}\n-- +goose Up\n${log("goose")}`,
    "db/3.sql": `${log("tern")}\n---- create above / drop below ----\n${log("undo")}`,
  });
  expect(await entries(stack)).toEqual(["goose", "tern"]);
});

test("splits statements as psql does, and runs those that forbid a transaction", async () => {
  const stack = await start({
    "db/1.sql": String.raw`${LOG} /* a; /* nested; */ 'comment */ -- it's; here
      CREATE FUNCTION f() RETURNS text AS $a$ BEGIN RETURN $$;$$; END $a$ LANGUAGE plpgsql;
      CREATE FUNCTION g() RETURNS text BEGIN ATOMIC SELECT 1; SELECT CASE WHEN true THEN 'g' END; END;
      CREATE INDEX CONCURRENTLY "a;b" ON log (entry);
      CREATE TYPE mood AS ENUM ('sad');
      INSERT INTO log (entry) VALUES (f()), (g()), (E'it\'s;'), ('back\')`,
    "db/2.sql": "ALTER TYPE mood ADD VALUE 'glad'; INSERT INTO log (entry) VALUES ('glad'::mood);",
    "db/3.sql": `CREATE TEMP TABLE t ON COMMIT DROP AS SELECT 'temp'; INSERT INTO log (entry) TABLE t; SET search_path = '';`,
    "db/4.sql": `BEGIN; ${log("own")} COMMIT; VACUUM log; -- the end`,
    "db/5.sql": "",
  });
  expect(await entries(stack)).toEqual([";", "g", "it's;", "back\\", "glad", "temp", "own"]);
});

test("reads files in any common encoding, and gzipped ones", async () => {
  const stack = await start({
    "db/1.sql": `\ufeff${LOG}\r\n`,
    "db/2.sql": Buffer.from(`\ufeff${log("café")}`, "utf16le"),
    "db/3.sql": Buffer.from(`SET client_encoding = 'LATIN1';\n${log("café")}`, "latin1"),
    "db/4.sql.gz": gzipSync("COPY log (entry) FROM stdin;\r\ncafé\r\n\\.\r\n"),
  });
  expect(await entries(stack)).toEqual(["café", "café", "café"]);
});

test("loads a plain dump from another server, whose owners and roles do not exist here", async () => {
  const stack = await start({
    "db/1.sql": String.raw`--
-- PostgreSQL database dump
--
\restrict abc123
SET transaction_timeout = 0;
SELECT pg_catalog.set_config('search_path', '', false);
CREATE SCHEMA public;
CREATE TABLE public.log (id serial, entry text);
ALTER TABLE public.log OWNER TO alice;
COPY public.log (entry) FROM stdin;
it's; a\ttab
\N
\.
GRANT SELECT ON TABLE public.log TO reporting;
\unrestrict abc123
`,
    "seed.sql": log("after"),
  });
  expect(await entries(stack)).toEqual(["it's; a\ttab", null, "after"]);
});

test.each([
  ["a syntax error", `${LOG}\n-- 😀😀😀😀\nSELECT '😀😀😀😀😀😀',\n1 1;`, 4, 'syntax error at or near "1"'],
  ["a failure with no position", `${LOG}\n${log("a")}\n\nSELECT 1/0;\nSELECT 1;`, 4, "division by zero"],
  ["a bad row of a COPY", `${LOG}\nCOPY log FROM stdin;\n1\ta\nx\tb\n\\.\n`, 4, "invalid input syntax"],
  ["a failure far into a long file", `${LOG}\n${`${log("a")}\n`.repeat(9000)}SELECT 1/0;`, 9002, "division by zero"],
  ["an unclosed string", `${LOG}\nSELECT 'oops;\n`, 2, "unterminated quoted string"],
  ["a psql command", `${LOG}\n\\i other.sql\n`, 2, "`\\i`, which only psql understands"],
])("names the file and line of %s", async (_, sql, line, message) => {
  expect(await fail({ "db/1.sql": sql })).toMatchObject({
    rule: "stack-failed",
    file: "db/1.sql",
    line,
    message: expect.stringContaining(message),
  });
});

test("a command gets its own database in DATABASE_URL and PG*, never an inherited one", async () => {
  const repo = repository({
    "wt.stack.yaml": stackFile(
      `migrate: { run: 'test "$DATABASE_URL $PGUSER" = "{{databases.main.url}} {{databases.main.user}}"' }`,
    ),
  });
  const stack = await up(repo, { postgresUrl: server.url, env: { DATABASE_URL: "postgresql://real", PGUSER: "real" } });
  expect(await stack.column("SELECT current_user")).toEqual([expect.stringMatching(/^wt_/)]);
});

const tools = await findBinaries("pg_dump", process.env);
const hasServer = (await findBinaries("initdb", process.env)) !== undefined;

describeWith("pg_dump and its server", tools !== undefined && hasServer, "an archive", () => {
  const SCHEMA = "CREATE TABLE users (id int PRIMARY KEY); CREATE TABLE orders (owner int REFERENCES users);";

  // From a server as old as this pg_dump, which cannot dump a newer one.
  async function archived(format, database, files) {
    const source = await localServer(`${tools}:${process.env.PATH}`);
    try {
      await query(source.superuserUrl, `${SCHEMA} INSERT INTO users VALUES (1); INSERT INTO orders VALUES (1)`);
      const repo = repository({ "wt.stack.yaml": stackFile(database), ...files });
      execFileSync(join(tools, "pg_dump"), [`--format=${format}`, "--file=dump", source.superuserUrl], {
        cwd: repo.root,
      });
      return repo;
    } finally {
      await source.stop();
    }
  }

  test("is restored whole where there are no migrations", async () => {
    const stack = await up(await archived("directory", "seed: dump"));
    expect(await stack.column("SELECT owner FROM orders")).toEqual([1]);
  });

  test("gives only its rows to a migrated database, whatever their order", async () => {
    const stack = await up(await archived("custom", "migrate: db, seed: dump", { "db/1.sql": SCHEMA }));
    expect(await stack.column("SELECT owner FROM orders")).toEqual([1]);
    await expect(stack.query("INSERT INTO orders VALUES (2)")).rejects.toThrow("foreign key");
  });

  test("that is damaged is named", async () => {
    expect(await fail({ "db/1.sql": "", "seed.sql": "PGDMP\x01" })).toMatchObject({ file: "seed.sql" });
  });
});
