import type pg from "pg";
import type { Client } from "./connection.js";
import type { Statement } from "./statements.js";

const BATCH_CHARACTERS = 128 * 1024;
const COPY_CHUNK_BYTES = 1024 * 1024;
const SEPARATOR = "\n;";

/** Postgres' error, and where in the file it arose. */
export class StatementError extends Error {
  constructor(
    override readonly cause: pg.DatabaseError,
    readonly offset: number,
    /** Lines to add to that of `offset`. */
    readonly linesBelow = 0,
  ) {
    super(cause.message);
  }
}

/** Groups statements so that a seed of many `INSERT`s does not pay a round trip for each. */
export function batchesOf(statements: readonly Statement[]): Statement[][] {
  const batches: Statement[][] = [];
  let size = Infinity;
  for (const statement of statements) {
    if (size > BATCH_CHARACTERS) {
      batches.push([]);
      size = 0;
    }
    batches.at(-1)?.push(statement);
    size += statement.text.length;
  }
  return batches;
}

/** Speaks the protocol itself, since pg's own queries cannot feed a `COPY` or say which statement failed. */
export function sendBatch(client: Client, batch: readonly Statement[]): Promise<void> {
  return new Promise((resolve, reject) => {
    let completed = 0;
    const ignore = () => undefined;
    client.query({
      submit: (connection: pg.Connection) => connection.query(batch.map(({ text }) => text).join(SEPARATOR)),
      handleCommandComplete: () => completed++,
      handleCopyInResponse: (connection: pg.Connection) => sendRows(connection, batch[completed]?.rows?.text ?? ""),
      handleError: (error: pg.DatabaseError) => reject(locate(error, batch, completed)),
      handleReadyForQuery: () => resolve(),
      handleRowDescription: ignore,
      handleDataRow: ignore,
      handleEmptyQuery: ignore,
      handleCopyData: ignore,
    });
  });
}

function sendRows({ stream }: pg.Connection, rows: string): void {
  const send = (type: string, body: Buffer) => {
    const header = Buffer.alloc(5, type);
    header.writeInt32BE(body.length + 4, 1);
    stream.write(Buffer.concat([header, body]));
  };
  const bytes = Buffer.from(rows);
  for (let at = 0; at < bytes.length; at += COPY_CHUNK_BYTES) send("d", bytes.subarray(at, at + COPY_CHUNK_BYTES));
  send("c", Buffer.alloc(0));
}

function locate(error: pg.DatabaseError, batch: readonly Statement[], completed: number): StatementError {
  // A position counts code points from the start of the batch.
  let position = Number(error.position ?? 0);
  for (const { text, offset } of position > 0 ? batch : []) {
    const characters = Array.from(text + SEPARATOR);
    if (position <= characters.length) {
      return new StatementError(
        error,
        offset + Math.min(characters.slice(0, position - 1).join("").length, text.length),
      );
    }
    position -= characters.length;
  }
  const { offset = 0, rows } = batch[completed] ?? batch.at(-1) ?? {};
  const row = /^COPY .*?, line (\d+)/m.exec(error.where ?? "")?.[1];
  return rows && row ? new StatementError(error, rows.offset, Number(row) - 1) : new StatementError(error, offset);
}
