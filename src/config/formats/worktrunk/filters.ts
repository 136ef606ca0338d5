import { posix } from "node:path";
import { rustHash } from "./hash.js";

export type Filter = (input: string, argument: unknown) => string | number | string[];

/** Stands for the main checkout's path, which is not known before the stack starts. */
export const MAIN_CHECKOUT = "/\uE000";

const MAX_DATABASE_STEM = 44;

export function sanitize(input: string): string {
  return input.replace(/[/\\]/g, "-");
}

export function filtersFor(repository: string): ReadonlyMap<string, Filter> {
  return new Map<string, Filter>([
    ["sanitize", sanitize],
    ["sanitize_db", sanitizeDatabase],
    ["sanitize_hash", sanitizeFileName],
    ["hash", shortHash],
    ["hash_port", (input) => 10000 + Number(rustHash(input) % 10000n)],
    ["dirname", (input) => (input === MAIN_CHECKOUT ? input : posix.dirname(input))],
    ["basename", (input) => (input === MAIN_CHECKOUT ? repository : posix.basename(input))],
    // worktrunk picks from word lists of its own. This name is as stable, but not the same.
    ["codename", (input) => `wt-${shortHash(input)}`],
    ["split", (input, separator) => input.split(typeof separator === "string" ? separator : /\s+/)],
  ]);
}

/** The three lowest base-36 digits, lowest first. */
function shortHash(input: string): string {
  const hash = rustHash(input);
  return [1n, 36n, 1296n].map((unit) => ((hash / unit) % 36n).toString(36)).join("");
}

function sanitizeDatabase(input: string): string {
  if (input === "") return "";
  const stem = input
    .replace(/[^A-Za-z0-9]+/g, "_")
    .toLowerCase()
    .replace(/^(?=\d)/, "_")
    .slice(0, MAX_DATABASE_STEM);
  return `${stem.replace(/_$/, "")}_${shortHash(input)}`;
}

function sanitizeFileName(input: string): string {
  const safe = input.replace(/[/?<>\\:*|"\p{Cc}]|[. ]+$/gu, "-");
  if (safe === input && input !== "") return input;
  return `${(safe || "_empty").replace(/-$/, "")}-${shortHash(input)}`;
}
