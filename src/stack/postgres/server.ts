import { randomBytes } from "node:crypto";
import { digest, dnsLabel } from "../../plan/id.js";
import type { DatabaseAccess, PlannedDatabase } from "../../plan/model.js";
import { databaseUrl } from "../../plan/render.js";
import { codeOf } from "../../report/failure.js";
import type { Container } from "../container-handle.js";
import { reasonOf, StackFailure } from "../failure.js";
import type { Site } from "../site.js";
import { until } from "../waiting.js";
import { connect, type Client } from "./connection.js";

export const POSTGRES_PORT = 5432;
const START_SECONDS = 120;
const PROBES_PER_LOOK = 10;

/** For data that dies with its server. */
export const THROWAWAY = { fsync: "off", synchronous_commit: "off", full_page_writes: "off", max_wal_size: "256MB" };

/** Migrations that a tool wrote often say `OWNER TO postgres`. Nobody can log in as it. */
export const USUAL_ROLE =
  "DO $$ BEGIN CREATE ROLE postgres SUPERUSER NOLOGIN; EXCEPTION WHEN duplicate_object THEN NULL; END $$";

export type Credentials = Pick<DatabaseAccess, "user" | "password" | "name">;

export interface Server extends Pick<DatabaseAccess, "address" | "query"> {
  /** Of a role that may create roles and databases. */
  adminUrl: string;
  /** Where `pg_restore` is, if the server came with one. */
  tools?: { container: Container } | { folder: string };
}

/** An extension that only a superuser can create, and so was created beforehand. */
export interface Extension {
  name: string;
  schema?: string;
}

/** A database to migrate: a stack's own, or a template in the making. */
export interface Target {
  database: PlannedDatabase;
  server: Server;
  access: DatabaseAccess;
  extensions: readonly Extension[];
}

export function newPassword(site: Site): string {
  const password = randomBytes(24).toString("hex");
  site.secret(password);
  return password;
}

/** The role and its database share a name that no other start has, and that leaves room for a suffix. */
export function newCredentials(site: Site, database: PlannedDatabase): Credentials {
  const { id, instance } = site.identity;
  const name = `wt_${dnsLabel(id, 32).replaceAll("-", "_")}_${digest(`${id} ${instance} ${database.name}`, 12)}`;
  return { user: name, password: newPassword(site), name };
}

/** For a server that we started, which has no TLS. */
export function adminUrlOf({ user, password }: Omit<Credentials, "name">, address: Server["address"]): string {
  return databaseUrl({ user, password, name: "postgres", address, query: "sslmode=disable" }, "host");
}

export function inDatabase(url: string, name: string): string {
  return Object.assign(new URL(url), { pathname: `/${encodeURIComponent(name)}` }).href;
}

export interface Waiting {
  database: Pick<PlannedDatabase, "name" | "at">;
  signal?: AbortSignal;
  /** Statements to run on the first connection. */
  setup?: readonly string[];
}

/** An image's first, temporary server listens on no port, so the first connection that succeeds is to the real one. */
export async function awaitServer(
  adminUrl: string,
  { ended, log }: { ended: () => Promise<string | undefined>; log: () => Promise<string> },
  { database: { name, at }, signal, setup = [] }: Waiting,
): Promise<void> {
  const fail = async (problem: string) =>
    new StackFailure(`The Postgres server of \`${name}\` ${problem}.`, {
      at,
      fix: "Read its log. An image must take `POSTGRES_USER`, `POSTGRES_PASSWORD` and `POSTGRES_DB`, as the official one does.",
      log: { name, text: await log() },
    });
  let probes = 0;
  const accepts = async () => {
    let admin: Client;
    try {
      admin = await connect(adminUrl, signal);
    } catch (error) {
      if (codeOf(error)?.startsWith("28")) throw await fail(`refused its credentials: ${reasonOf(error)}`);
      const end = ++probes % PROBES_PER_LOOK === 0 ? await ended() : undefined;
      if (end !== undefined) throw await fail(end);
      return false;
    }
    try {
      for (const statement of setup) await admin.query(statement);
    } finally {
      await admin.end();
    }
    return true;
  };
  if (await until(accepts, { ms: START_SECONDS * 1000, signal })) return;
  throw await fail(`did not accept connections within ${START_SECONDS} s`);
}
