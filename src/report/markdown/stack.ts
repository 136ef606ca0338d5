import type { Report, StackReport } from "../report.js";
import { plural, seconds, shortSha, utc } from "../verdict.js";
import { code, fenced, htmlCode, prose } from "./escape.js";
import { fold, table, type Room } from "./layout.js";

const LOG_LINES = 40;
const LOG_CHARACTERS = 4000;

/** Starts the line that holds the link, which is how a later edit finds it. */
export const PREVIEW_LABEL = "**Preview:**";

export function endedLine(reason: string | undefined): string {
  return `${PREVIEW_LABEL} ended${because(reason)}`;
}

function because(reason: string | undefined): string {
  return reason === undefined ? "" : ` · ${prose(reason)}`;
}

/** The lines below the verdict: the preview link, or else whether the stack booted. */
export function stackLines(stack: StackReport, { sha }: Report): string[] {
  const { status, preview, readyMs, reason } = stack;
  if (status === "ended") return [endedLine(reason)];
  const time = readyMs === undefined ? "" : ` in ${seconds(readyMs)}`;
  const states = { planned: "not started", ready: `booted${time}`, failed: "failed", skipped: "skipped" };
  const state = `**Stack:** ${states[status]}${because(reason)}`;
  if (preview === undefined) return [state];
  const facts = [
    `<${new URL(preview.url).href}>`,
    preview.sha === sha ? `ready${time}` : `still shows ${code(shortSha(preview.sha))}`,
    `expires ${utc(preview.expiresAt)}`,
  ];
  return [`${PREVIEW_LABEL} ${facts.join(" · ")}`, ...(status === "ready" ? [] : [state])];
}

export function logFold({ log }: StackReport): string | undefined {
  if (log === undefined || log.text.trim() === "") return undefined;
  const end = log.text.trimEnd().slice(-LOG_CHARACTERS).split("\n").slice(-LOG_LINES).join("\n");
  return fold(`End of the log of ${htmlCode(log.name)}`, fenced(end), { open: true });
}

export function stackFold({ databases, services, file }: StackReport, room: Room): string | undefined {
  const rows = [
    ...databases.map(({ name, image }) => [code(name), "database", code(image)]),
    ...services.map(({ name, kind, source }) => [code(name), prose(kind), code(source)]),
  ];
  if (rows.length === 0) return undefined;
  const counts = [
    services.length > 0 && plural(services.length, "service"),
    databases.length > 0 && plural(databases.length, "database"),
  ];
  const body = `From ${code(file)}.\n\n${table(["Name", "Kind", "Source"], rows, room)}`;
  return fold(`Stack: ${counts.filter(Boolean).join(", ")}`, body);
}
