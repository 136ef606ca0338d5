import { Failure } from "../../report/failure.js";
import type { Command } from "../program.js";

const WRITING = [
  ...["init", "add", "set", "unset", "remove", "fill", "sync", "config init"],
  ...["profile create", "profile copy", "profile remove"],
  ...["project bind", "project unbind", "project rebind", "project repair"],
  ...["vault edit", "vault prune", "vault encrypt", "vault decrypt"],
  ...["hooks install", "hooks repair", "hooks remove"],
];

function refuse(name: string, reason: string): Command {
  return { name, run: () => Promise.reject(new Failure(`Command '${name}' is not available: ${reason}`)) };
}

function advice(name: string): string {
  if (name === "init") return "Run `envctl infer > .envctl.yaml` to draft a contract.";
  if (name === "sync") return "Run `envctl export --format dotenv > .env.local` instead.";
  if (name.startsWith("hooks")) return "Call `envctl guard secrets` from a hook of your own.";
  return "Use the Python envctl for that, or give values through the environment or `--dotenv`.";
}

/** The Python envctl's other commands. Each says why it is absent, where a typo would get a suggestion. */
export const REFUSED: readonly Command[] = WRITING.map((name) =>
  refuse(name, `this envctl is read-only, in CI and elsewhere. ${advice(name)}`),
);
