import { literal } from "./connection.js";
import type { Extension } from "./server.js";
import type { Statement } from "./statements.js";

const DUMP_HEADER = /^-- PostgreSQL database dump$/m;
const HEADER_LENGTH = 2000;

/** psql commands that change nothing in the database, and an encoding that no longer holds once the file is decoded. */
const INERT =
  /^\\((un)?restrict|q?echo|timing|pset|encoding|set\s+[A-Z_]+)(\s|$)|^(SET|set)\s+(client_encoding|NAMES)\b/;
/** What a dump says about the database and the owners that it came from. */
const ORIGIN =
  /^(\\c(onnect)?\s|(CREATE|DROP|ALTER|COMMENT ON) DATABASE\s|(GRANT|REVOKE) [^]* ON DATABASE\s|SET SESSION AUTHORIZATION|SET transaction_timeout|ALTER [^]* OWNER TO (\w+|"[^"]+")$)/;
/** What holds only where the roles that it names exist, and we are allowed. */
const PRIVILEGES = /^(GRANT|REVOKE|ALTER DEFAULT PRIVILEGES|COMMENT ON (EXTENSION|SCHEMA))\s/;
const CREATION = /^(create\s+(extension|schema)\s+)(?!if\s)(?="?([\w-]+))/i;

/** The statements as they can run here: through pg rather than psql, in another database and as another role. */
export function adapt(sql: string, statements: readonly Statement[], extensions: readonly Extension[]): Statement[] {
  const isDump = DUMP_HEADER.test(sql.slice(0, HEADER_LENGTH));
  const exists = (kind: string, name: string) =>
    extensions.some((extension) => (/schema/i.test(kind) ? extension.schema : extension.name) === name.toLowerCase());
  return statements.flatMap((statement) => {
    const { text } = statement;
    if (INERT.test(text) || (isDump && ORIGIN.test(text))) return [];
    if (isDump && PRIVILEGES.test(text)) {
      const body = `BEGIN ${text}; EXCEPTION WHEN undefined_object OR insufficient_privilege THEN NULL; END`;
      return { ...statement, text: `DO ${literal(body)}` };
    }
    const [, start = "", kind = "", name = ""] = CREATION.exec(text) ?? [];
    const isThere = exists(kind, name) || (isDump && name === "public");
    return isThere ? { ...statement, text: `${start}IF NOT EXISTS ${text.slice(start.length)}` } : statement;
  });
}
