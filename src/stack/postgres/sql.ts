import { forwardPart } from "../../drift/migrations/layout.js";
import { codeOf } from "../../report/failure.js";
import { reasonOf, StackFailure } from "../failure.js";
import { batchesOf, sendBatch, StatementError } from "./batch.js";
import type { Client } from "./connection.js";
import { adapt } from "./dump.js";
import type { Extension } from "./server.js";
import { splitStatements, type Statement } from "./statements.js";

const NO_TRANSACTION =
  /^(begin|start\s+transaction|commit|end|rollback|vacuum|alter\s+system|(create|drop)\s+(database|tablespace)|(create(\s+unique)?|drop)\s+index\s+concurrently)\b/i;
/** Postgres' ways of saying that a statement, a new enum value or a procedure's commit cannot be in a transaction. */
const NEEDS_AUTOCOMMIT = new Set(["25001", "55P04", "2D000"]);

export interface SqlFile {
  file: string;
  sql: string;
  /** False for SQL that was made from an archive, whose lines are nobody's. */
  hasLines: boolean;
}

export interface Purpose {
  what: "migration" | "seed";
  /** It runs on the base's schema and rows. */
  onBase?: boolean;
}

/** Runs a file in one transaction, unless it manages its own or holds a statement that forbids one. */
export async function runSql(
  client: Client,
  source: SqlFile,
  { extensions, ...purpose }: Purpose & { extensions: readonly Extension[] },
): Promise<void> {
  const sql = forwardPart(source.sql);
  const statements = adapt(sql, splitStatements(sql), extensions);
  const place = (offset: number, below = 0) => ({
    file: source.file,
    line: source.hasLines ? sql.slice(0, offset).split("\n").length + below : undefined,
  });
  const subject = `The ${purpose.what} \`${source.file}\``;

  const command = statements.find(({ text }) => text.startsWith("\\"));
  if (command) {
    throw new StackFailure(`${subject} uses \`${command.text.replace(/\s[^]*/, "")}\`, which only psql understands.`, {
      at: place(command.offset),
      fix: `Write it as plain SQL, or run the file with \`{ run: psql -v ON_ERROR_STOP=1 -f ${source.file} }\`.`,
    });
  }
  try {
    await runStatements(client, statements);
  } catch (error) {
    if (!(error instanceof StatementError)) throw error;
    const { cause, offset, linesBelow } = error;
    const detail = cause.detail === undefined ? "" : ` ${reasonOf(cause.detail.split("\n")[0])}.`;
    const failed = purpose.onBase ? "failed on the base's database" : "failed";
    throw new StackFailure(`${subject} ${failed}: ${reasonOf(cause)}.${detail}`, {
      at: place(offset, linesBelow),
      fix: fixFor(cause.code ?? "", purpose),
      cause,
    });
  }
}

async function runStatements(client: Client, statements: readonly Statement[]): Promise<void> {
  const own = (text: string, offset = 0) => ({ text, offset });
  const commit = own("COMMIT", statements.at(-1)?.offset);
  // A file must not leave its `search_path` or role to the next.
  const reset = own("RESET SESSION AUTHORIZATION; RESET ALL");
  if (!statements.some(({ text }) => NO_TRANSACTION.test(text))) {
    try {
      for (const batch of batchesOf([own("BEGIN"), ...statements, commit, reset])) await sendBatch(client, batch);
      return;
    } catch (error) {
      if (!(error instanceof StatementError) || !NEEDS_AUTOCOMMIT.has(codeOf(error.cause) ?? "")) throw error;
      await client.query("ROLLBACK");
    }
  }
  for (const statement of [...statements, commit, reset]) await sendBatch(client, [statement]);
}

function fixFor(code: string, { what, onBase }: Purpose): string {
  if (onBase && /^2[23]/.test(code)) {
    return "Make it cope with existing rows: give a default, or update or remove those rows first.";
  }
  if (code === "42501")
    return "Remove what needs a superuser: on a shared server, a stack's role only owns its database.";
  if (code === "0A000" || code === "58P01")
    return "Correct it, or choose an `image` that has the extension or feature.";
  return `Correct the ${what}.`;
}
