import type { Place } from "../../../report/finding.js";
import type { DatabaseField, Template, Token } from "../../model.js";
import { split } from "../../template.js";
import { DATABASE } from "./reading.js";

const POSTGRES_URL = /\b(?:postgres(?:ql)?|postgis)(?:\+\w+)?:\/\/(?:\{\{[^{}]*\}\}|[^\s"'])*/g;

export function database(field: DatabaseField, at: Place, name = DATABASE): Token {
  return { kind: "database", name, field, at };
}

export function isPostgresUrl(value: string): boolean {
  return value.search(POSTGRES_URL) === 0;
}

/** The stack's database in place of a laptop's: only the driver and its parameters carry over. */
export function inPlaceOfUrl(url: string, at: Place): Token {
  const scheme = isPostgresUrl(url) ? url.slice(0, url.indexOf(":")) : undefined;
  const parameters = /\?([^?@]*)$/.exec(url)?.[1]?.split("&") ?? [];
  const query = parameters.filter((pair) => !/^(ssl\w*|host|port|user|password)=|[{$]/.test(pair)).join("&");
  return { kind: "database", name: DATABASE, field: "url", scheme, query: query || undefined, at };
}

/** Swaps each whole Postgres URL that holds the tool's token for the database's name, and hands the rest to `parse`. */
export function withDatabaseUrls(value: string, name: RegExp, at: Place, parse: (rest: string) => Template): Template {
  const parts = split(value, POSTGRES_URL, ([url]) => (name.test(url) ? inPlaceOfUrl(url, at) : undefined));
  return parts.flatMap((part) => (typeof part === "string" ? parse(part) : [part]));
}

/** What libpq and most frameworks read, for tools that take the laptop's own server for granted. */
export function connectionEnv(at: Place): [string, Template][] {
  return [
    ["DATABASE_URL", [database("url", at)]],
    ["PGHOST", [database("host", at)]],
    ["PGPORT", [database("port", at)]],
    ["PGUSER", [database("user", at)]],
    ["PGPASSWORD", [database("password", at)]],
  ];
}
