import type { Finding } from "./finding.js";

/** Everything that one run has to say. Each rendering, and the report file, is made from this alone. */
export interface Report {
  version: 1;
  findings: Finding[];
  /** `owner/name`. */
  repository: string;
  pr?: number;
  /** The PR's head commit, not its test merge. */
  sha: string;
  key: string;
  /** What the head was compared with. `label` is a branch name where one is known. */
  base?: { sha: string; label: string };
  environments?: EnvironmentTable;
  stack?: StackReport;
}

/** Which environment sets which of the variables that changed. */
export interface EnvironmentTable {
  names: string[];
  /** `cells` is in the order of `names`. */
  rows: { variable: string; required: boolean; cells: ("set" | "unset" | "unknown" | "not-needed")[] }[];
}

export interface StackReport {
  id: string;
  format: string;
  /** The config file that won. */
  file: string;
  lifetime: "job" | "tunnel" | "host";
  status: "planned" | "ready" | "failed" | "skipped" | "ended";
  /** Why it was skipped or ended: a phrase without a full stop. */
  reason?: string;
  /** Nobody asked for it to start, so that it did not is no reason to comment. */
  unasked?: true;
  databases: { name: string; image: string }[];
  services: { name: string; kind: string; source: string }[];
  readyMs?: number;
  /** Only a link that a reviewer can open. After a failed push, `sha` is the older commit that it still shows. */
  preview?: { url: string; sha: string; expiresAt: string };
  /** The end of the log of whatever failed. */
  log?: { name: string; text: string };
}
