import { Failure } from "../report/failure.js";
import type { Finding } from "../report/finding.js";

/** A failure with an `error.details` in JSON output. */
export class DetailedFailure extends Failure {
  constructor(
    message: string,
    options: { type: string; findings: readonly Finding[] },
    readonly details: object,
  ) {
    super(message, options);
  }
}
