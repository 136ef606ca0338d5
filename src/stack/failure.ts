import { Failure, messageOf } from "../report/failure.js";
import { finding, type Finding, type Place } from "../report/finding.js";

export interface Log {
  name: string;
  text: string;
}

interface Details {
  at: Partial<Place>;
  fix?: string;
  log?: Log;
  cause?: unknown;
  /** What else the start had found. */
  others?: readonly Finding[];
}

/** A service, migration or hook that failed: one `stack-failed` finding, and the end of its log. */
export class StackFailure extends Failure {
  readonly finding: Finding;
  readonly log: Log | undefined;

  constructor(message: string, { at, fix, log, cause, others = [] }: Details) {
    const failed = finding("stack-failed", { ...at, message, fix });
    super(message, { type: "StackError", findings: [failed, ...others], cause });
    this.finding = failed;
    this.log = log?.text.trim() ? log : undefined;
  }
}

/** Something else bound a port after it was chosen. The stack starts again with other ports. */
export class PortTaken extends StackFailure {
  constructor(name: string, at: Place, log?: Log) {
    super(`The port chosen for \`${name}\` was taken by another program.`, {
      at,
      fix: "Stop the program or hook that binds it, and start the stack again.",
      log,
    });
  }
}

/** Recognises the words of Docker, Podman, Node and the C library. */
export function saysPortIsTaken(text: string): boolean {
  return /address (is )?already in use|port is already allocated|ports are not available|EADDRINUSE/i.test(text);
}

/** An error's message as the end of a sentence, less the HTTP status that the engine's client puts first. */
export function reasonOf(error: unknown): string {
  return messageOf(error)
    .replace(/^\(HTTP code \d+\) [^-]*- /, "")
    .replace(/[\s.]+$/, "");
}

/** The HTTP status with which the engine refused a request. Undefined when it did not answer at all. */
export function statusOf(error: unknown): number | undefined {
  return error instanceof Error && "statusCode" in error && typeof error.statusCode === "number"
    ? error.statusCode
    : undefined;
}
