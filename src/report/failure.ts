import type { Finding } from "./finding.js";

/** An error that the user can act on: it is shown as its message, without a stack trace. */
export class Failure extends Error {
  /** `error.type` in JSON output. */
  readonly type: string;
  readonly findings: readonly Finding[];

  constructor(message: string, options: { type?: string; findings?: readonly Finding[]; cause?: unknown } = {}) {
    super(message, { cause: options.cause });
    this.type = options.type ?? "ExecutionError";
    this.findings = options.findings ?? [];
  }
}

export function messageOf(error: unknown): string {
  // Node reports a refused connection to a name with several addresses as an AggregateError without a message.
  if (error instanceof AggregateError && error.message === "") return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system or Postgres error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : undefined;
}
