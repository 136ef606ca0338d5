import * as z from "zod/mini";
import { isRule, RULES, SEVERITIES } from "./finding.js";
import type { Report } from "./report.js";

const count = z.int().check(z.minimum(0));
const commit = z.string().check(z.regex(/^[\da-f]{0,64}$/));

function described<T extends z.ZodMiniType>(schema: T, description: string): T {
  z.globalRegistry.add(schema, { description });
  return schema;
}

const finding = z.object({
  rule: z.enum(Object.keys(RULES).filter(isRule)),
  severity: z.enum(SEVERITIES),
  message: described(z.string(), "Plain text in which backticks mark code."),
  variable: z.optional(z.string()),
  file: described(z.optional(z.string()), "Relative to the repository root."),
  line: z.optional(count),
  fix: z.optional(z.string()),
  existing: described(z.optional(z.literal(true)), "The base has this finding too, so it fails nothing."),
});

const environments = z.object({
  names: z.array(z.string()),
  rows: z.array(
    z.object({
      variable: z.string(),
      required: z.boolean(),
      cells: described(z.array(z.enum(["set", "unset", "unknown", "not-needed"])), "In the order of `names`."),
    }),
  ),
});

const stack = z.object({
  id: z.string(),
  format: z.string(),
  file: z.string(),
  lifetime: z.enum(["job", "tunnel", "host"]),
  status: z.enum(["planned", "ready", "failed", "skipped", "ended"]),
  reason: described(z.optional(z.string()), "Why it was skipped or ended."),
  unasked: described(z.optional(z.literal(true)), "Nobody asked for it to start."),
  databases: z.array(z.object({ name: z.string(), image: z.string() })),
  services: z.array(z.object({ name: z.string(), kind: z.string(), source: z.string() })),
  readyMs: z.optional(z.number().check(z.minimum(0))),
  preview: z.optional(z.object({ url: z.url({ protocol: /^https?$/ }), sha: commit, expiresAt: z.iso.datetime() })),
  log: described(z.optional(z.object({ name: z.string(), text: z.string() })), "The end of the log of what failed."),
});

/** The report file. Unknown keys are dropped, so that a later release may add some without a new version. */
export const reportSchema = z.object({
  version: z.literal(1),
  findings: z.array(finding),
  repository: described(z.string(), "`owner/name`."),
  pr: z.optional(count),
  sha: described(commit, "The pull request's head commit, not its test merge."),
  key: z.string(),
  base: described(z.optional(z.object({ sha: commit, label: z.string() })), "What the head was compared with."),
  environments: described(z.optional(environments), "Which environment sets which of the variables that changed."),
  stack: z.optional(stack),
}) satisfies z.ZodMiniType<Report>;
