import { Failure } from "../../report/failure.js";
import { FAIL_ON } from "../../report/finding.js";
import { UsageError, type Command, type Option, type Program } from "../program.js";
import { VALUE_OPTIONS } from "../value-options.js";
import { run as runCheck } from "./commands/check.js";
import { OUTPUTS, readOptions, type Options, type Output } from "./options.js";
import { REFUSED } from "./refused.js";

const OPTIONS: Record<string, Option> = {
  directory: { short: "C", value: "DIR", help: "Take this folder as the project, instead of the git root" },
  ...VALUE_OPTIONS,
  json: { help: "The same as --output json" },
  output: { short: "o", value: "FORMAT", choices: OUTPUTS, help: "text (default), json, markdown or sarif" },

  config: { value: "FILE", help: "Use this stack config, instead of the one found" },
  "fail-on": { value: "LEVEL", choices: FAIL_ON, help: "Exit 1 on: error (default), warning or never" },
  "dry-run": { help: "Show the findings, the stack and the comment, as plan does" },
  base: { value: "REF", help: "Compare with this commit or branch" },
  pr: { value: "N", help: "Plan as this pull request" },
  format: { choices: ["shell", "dotenv"], help: "What to print (default: shell)" },
  contracts: { help: "Show the contract's files" },
  sets: { help: "Show the sets" },
  groups: { help: "Show the groups" },
  raw: { help: "Show sensitive values too" },

  // The Python envctl's diagnostics, accepted so that scripts written for it keep working.
  "debug-errors": {},
  trace: {},
  "no-trace": {},
  "trace-format": { choices: ["human", "jsonl"] },
  "trace-output": { choices: ["stderr", "file", "both"] },
  "trace-file": { value: "FILE" },
  "profile-observability": {},
  "no-profile-observability": {},
};

const UNLISTED = Object.keys(OPTIONS).filter((name) => OPTIONS[name]?.help === undefined);
const PLAN_OPTIONS = ["base", "pr", "config", "fail-on", "dry-run"];
const TEXT = ["text"] as const;
const TEXT_OR_JSON = ["text", "json"] as const;

type Run = (options: Options) => Promise<number>;

/** A command's code is loaded only when it runs. */
function lazy(outputs: readonly Output[], load: () => Promise<Run>): Command["run"] {
  return async (args) => {
    const options = readOptions(args);
    if (!outputs.includes(options.output)) {
      const message = `\`envctl ${args.command}\` has no ${options.output} output; it prints ${outputs.join(" or ")}.`;
      // The Python envctl answers `--json` on a text command with a JSON error and exit code 1.
      throw options.output === "json" ? new Failure(message) : new UsageError(message);
    }
    return (await load())(options);
  };
}

// Nearly every command needs the code that `check` does, and one file loads faster than several.
const check = lazy(OUTPUTS, () => Promise.resolve(runCheck));
const plan = lazy(OUTPUTS, async () => (await import("./commands/plan.js")).run);

const COMMANDS: Command[] = [
  {
    name: "check",
    help: {
      summary: "Check the values against the contract, and the stack config",
      example: "envctl check --dotenv .env --group database",
    },
    options: PLAN_OPTIONS,
    run: (args) => (args.has("dry-run") ? plan(args) : check(args)),
  },
  {
    name: "plan",
    help: {
      summary: "Show the findings, the stack that would start and the comment",
      example: "envctl plan --base origin/main --pr 42",
    },
    options: PLAN_OPTIONS,
    run: plan,
  },
  {
    name: "inspect",
    help: {
      summary: "Show every value and where it comes from, or explain one",
      example: "envctl inspect --profile staging",
    },
    operands: ["[KEY]"],
    options: ["contracts", "sets", "groups"],
    run: lazy(TEXT_OR_JSON, async () => (await import("./commands/inspect.js")).run),
  },
  {
    name: "explain",
    help: {
      summary: "Show one variable's rules, each source that was tried, and which won",
      example: "envctl explain DATABASE_URL --dotenv .env",
    },
    operands: ["KEY"],
    run: lazy(TEXT_OR_JSON, async () => (await import("./commands/explain.js")).run),
  },
  {
    name: "status",
    help: { summary: "Say in a few lines whether the project is ready", example: "envctl status --json" },
    run: lazy(TEXT_OR_JSON, async () => (await import("./commands/status.js")).run),
  },
  {
    name: "doctor",
    help: { summary: "An older name for inspect", example: "envctl doctor" },
    run: lazy(TEXT_OR_JSON, async () => (await import("./commands/inspect.js")).run),
  },
  {
    name: "export",
    help: { summary: "Print the checked values, sensitive ones too", example: 'eval "$(envctl export)"' },
    options: ["format"],
    run: lazy(TEXT_OR_JSON, async () => (await import("./commands/export.js")).run),
  },
  {
    name: "run",
    help: { summary: "Run a command with the checked values", example: "envctl run --dotenv .env -- npm start" },
    runs: "always",
    run: lazy(TEXT, async () => (await import("./commands/run.js")).run),
  },
  {
    name: "drift",
    help: {
      summary: "Compare the contract with the code, templates, deployments and a base commit",
      example: "envctl drift --base origin/main",
    },
    options: ["base", "config", "fail-on"],
    run: lazy(OUTPUTS, async () => (await import("./commands/drift.js")).run),
  },
  {
    name: "guard secrets",
    help: {
      summary: "Look for secrets in the staged files; in CI, in those that the pull request changes",
      example: "envctl guard secrets",
    },
    options: ["base", "fail-on"],
    run: lazy(OUTPUTS, async () => (await import("./commands/guard.js")).run),
  },
  // The git hooks that the Python envctl installs call this, with git's arguments.
  { name: "hook-run", run: lazy(TEXT, async () => (await import("./commands/guard.js")).run) },
  {
    name: "hooks status",
    help: { summary: "Say whether the Python envctl's git hooks are installed", example: "envctl hooks status" },
    run: lazy(TEXT_OR_JSON, async () => (await import("./commands/hooks.js")).run),
  },
  {
    name: "profile list",
    help: { summary: "List the vault's profiles", example: "envctl profile list" },
    run: lazy(TEXT, async () => (await import("./commands/profile.js")).list),
  },
  {
    name: "profile path",
    help: { summary: "Print the path of a profile's file", example: "envctl profile path staging" },
    operands: ["[NAME]"],
    run: lazy(TEXT, async () => (await import("./commands/profile.js")).path),
  },
  {
    name: "vault show",
    help: {
      summary: "List the stored values, with sensitive ones hidden",
      example: "envctl vault show --profile staging",
    },
    options: ["raw"],
    run: lazy(TEXT, async () => (await import("./commands/vault.js")).show),
  },
  {
    name: "vault check",
    help: { summary: "Check that the vault file is encrypted, readable and private", example: "envctl vault check" },
    run: lazy(TEXT, async () => (await import("./commands/vault.js")).check),
  },
  {
    name: "vault audit",
    help: { summary: "Check the files of every project in the vault", example: "envctl vault audit" },
    run: lazy(TEXT, async () => (await import("./commands/vault.js")).audit),
  },
  {
    name: "vault path",
    help: { summary: "Print the path of the active profile's file", example: "envctl vault path" },
    run: lazy(TEXT, async () => (await import("./commands/profile.js")).path),
  },
  {
    name: "infer",
    help: {
      summary: "Print a first contract, drawn from the code and the env template",
      example: "envctl infer > .envctl.yaml",
    },
    run: lazy(TEXT_OR_JSON, async () => (await import("./commands/infer.js")).run),
  },
  {
    name: "schema",
    help: { summary: "Print a JSON Schema: contract (default), stack or report", example: "envctl schema stack" },
    operands: ["[NAME]"],
    run: lazy(TEXT_OR_JSON, async () => (await import("./commands/schema.js")).run),
  },
];

export const envctl: Program = {
  name: "envctl",
  summary: "Checks an app's environment against its contract. It never writes and never fetches",
  options: OPTIONS,
  common: ["directory", ...Object.keys(VALUE_OPTIONS), "json", "output", ...UNLISTED],
  commands: [...COMMANDS, ...REFUSED],
  dryRun: "plan",
};
