import * as core from "@actions/core";
import type { Severity } from "../report/finding.js";
import { redactor, secretParts } from "../report/redact.js";
import { printable } from "../report/text.js";

/** The step's log. Nothing that passes through it shows a known secret or reads as a workflow command. */
export interface Log {
  secrets: ReadonlySet<string>;
  /** Hides a value here, and has the runner hide it in every later step. */
  mask: (secret: string) => void;
  info: (text: string) => void;
  /** Without a line end. */
  write: (text: string) => void;
  annotate: (severity: Severity, text: string, where?: core.AnnotationProperties) => void;
}

/** The credentials among the inputs are masked first, whether or not the inputs turn out to be valid. */
export function openLog(): Log {
  const secrets = new Set<string>();
  let redact = redactor(secrets);
  // Removing a colour code can join the halves of a secret, and defusing a command can alter one.
  const clean = (text: string) => redact(printable(redact(text)));
  const log: Log = {
    secrets,
    mask(secret) {
      if (secrets.has(secret)) return;
      for (const part of secretParts(secret)) core.setSecret(part);
      redact = redactor(secrets.add(secret));
    },
    info: (text) => core.info(clean(text)),
    write: (text) => void process.stdout.write(clean(text)),
    annotate: (severity, text, where) => core[severity](clean(text), where),
  };
  for (const name of ["github-token", "postgres-url"]) log.mask(core.getInput(name));
  log.mask(core.getInput("preview-auth").replace(/^[^:]+:/, ""));
  return log;
}
