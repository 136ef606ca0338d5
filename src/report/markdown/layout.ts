import { plural } from "../verdict.js";
import { tableRow } from "./escape.js";

/** Where a comment's links lead. Without them, places are shown as text. */
export interface Links {
  /** The repository's web address, such as `https://github.com/acme/shop`. */
  repository: string;
  /** The workflow run, whose summary holds what a comment has no room for. */
  run?: string;
}

/** How many characters a part of the comment may take, and where the rest is. */
export interface Room {
  size: number;
  links?: Links;
}

/** As many whole rows as fit, then a line that counts the rest. */
export function table(header: readonly string[], rows: readonly (readonly string[])[], { size, links }: Room): string {
  const lines = [tableRow(header), tableRow(header.map(() => "---"))];
  let used = lines.join("\n").length;
  for (const row of rows) {
    const line = tableRow(row);
    used += line.length + 1;
    if (used > size) break;
    lines.push(line);
  }
  const omitted = rows.length - (lines.length - 2);
  if (omitted > 0) {
    const where = links?.run === undefined ? "the JSON report" : `the [full report](${links.run})`;
    lines.push("", `No room for ${plural(omitted, "more row")}: see ${where}.`);
  }
  return lines.join("\n");
}

export function fold(summary: string, body: string, { open = false } = {}): string {
  return `<details${open ? " open" : ""}><summary>${summary}</summary>\n\n${body}\n\n</details>`;
}
