import { FAIL_ON } from "../../report/finding.js";
import type { Command, Option, Program } from "../program.js";
import { VALUE_OPTIONS } from "../value-options.js";

const OPTIONS: Record<string, Option> = {
  directory: { short: "C", value: "DIR", help: "Take this folder as the project, instead of the git root" },
  pr: { value: "N", help: "The stack of this pull request, instead of the branch's" },
  key: { value: "KEY", help: "Tell apart several stacks of one branch or pull request" },
  json: { help: "Print the result as JSON" },

  config: { value: "FILE", help: "Use this stack config, instead of the one found" },
  ...VALUE_OPTIONS,
  base: { value: "REF", help: "Compare with this commit or branch" },
  "fail-on": { value: "LEVEL", choices: FAIL_ON, help: "Exit 1 on: error (default), warning or never" },
  "postgres-url": { value: "URL", help: "Make databases on this server (default: WT_POSTGRES_URL)" },
  "caddy-admin": { value: "URL", help: "Also look for stray routes in this Caddy of your own" },
  "dry-run": { help: "Show what would be done, and change nothing" },
  all: { help: "Every stack of this repository" },
  yes: { short: "y", help: "Remove without asking" },
  lines: { short: "n", value: "N", help: "Lines of each log (default: 100)" },
};

const COMMANDS: Command[] = [
  {
    name: "up",
    help: {
      summary: "Start this worktree's stack; with a command, run that and then remove it",
      example: "wt-action up --base main -- npm test",
    },
    runs: "optionally",
    options: ["config", ...Object.keys(VALUE_OPTIONS), "base", "fail-on", "postgres-url", "dry-run"],
    run: async (args) => (await import("./commands/up.js")).run(args),
  },
  {
    name: "down",
    help: { summary: "Remove this worktree's stack, or the one named", example: "wt-action down --all --yes" },
    operands: ["[ID]"],
    options: ["all", "yes", "postgres-url", "dry-run"],
    run: async (args) => (await import("./commands/down.js")).run(args),
  },
  {
    name: "list",
    help: { summary: "Show every stack, with its status now", example: "wt-action list --json" },
    options: ["postgres-url"],
    run: async (args) => (await import("./commands/list.js")).run(args),
  },
  {
    name: "prune",
    help: {
      summary: "Remove this repository's stacks that are closed, expired or half-made",
      example: "wt-action prune --dry-run",
    },
    options: ["yes", "postgres-url", "caddy-admin", "dry-run"],
    run: async (args) => (await import("./commands/prune.js")).run(args),
  },
  {
    name: "logs",
    help: { summary: "Show the end of this worktree's logs, with secrets hidden", example: "wt-action logs api -n 20" },
    operands: ["[NAME]"],
    options: ["lines"],
    run: async (args) => (await import("./commands/logs.js")).run(args),
  },
];

export const wtAction: Program = {
  name: "wt-action",
  summary: "Gives each git worktree or pull request a stack of its own",
  options: OPTIONS,
  common: ["directory", "pr", "key", "json"],
  commands: COMMANDS,
  dryRun: "up",
};
