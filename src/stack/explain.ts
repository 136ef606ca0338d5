import type { Plan } from "../plan/model.js";
import { codeOf, Failure } from "../report/failure.js";
import type { Finding } from "../report/finding.js";
import { redactFindings, redactor } from "../report/redact.js";
import { reasonOf, StackFailure } from "./failure.js";
import { lastLines } from "./tail.js";

const LOG_LINES = 50;
const LOG_CHARACTERS = 8000;
const LOST_CONNECTION = ["ECONNREFUSED", "ECONNRESET", "EPIPE"];

interface Circumstances {
  plan: Plan;
  isCancelled: boolean;
  secrets: Iterable<string>;
  findings: readonly Finding[];
}

/** Whatever stopped a start, as a failure that can be shown: redacted, and with only the end of its log. */
export function explain(error: unknown, { plan, isCancelled, secrets, findings }: Circumstances): StackFailure {
  const { finding, log } = classify(error, plan, isCancelled);
  const [{ message, fix, file, line } = finding, ...others] = redactFindings([finding, ...findings], secrets);
  const end = (text: string) => lastLines(redactor(secrets)(text), LOG_LINES).slice(-LOG_CHARACTERS);
  return new StackFailure(message, {
    at: { file, line },
    fix,
    log: log && { ...log, text: end(log.text) },
    others,
    cause: error,
  });
}

function classify(error: unknown, { file }: Plan, isCancelled: boolean): StackFailure {
  const at = { file };
  if (isCancelled) return new StackFailure("The start of the stack was cancelled.", { at });
  if (error instanceof StackFailure) return error;
  if (error instanceof Failure) {
    const fix = error.type === "EngineError" ? "Start that engine, or correct or unset `DOCKER_HOST`." : undefined;
    return new StackFailure(error.message, { at, fix });
  }
  const reason = reasonOf(error);
  if (LOST_CONNECTION.includes(codeOf(error) ?? "") || reason.startsWith("connect ENOENT")) {
    const fix = "Check that the Docker engine and Postgres are running, and start the stack again.";
    return new StackFailure(`The Docker engine or a database went away: ${reason}.`, { at, fix });
  }
  return new StackFailure(`The stack did not start: ${reason}.`, { at });
}
