import { printable } from "../text.js";

// GitHub links mentions, references and addresses even when they are backslash-escaped, but never inside code.
// So a word that could mean anything to Markdown or to GitHub becomes code, and all other words need no escaping.

const ACTIVE_WORD = /[\\`*[\]<>|~&@#$]|:\S|www\.|gh-\d|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])|\b[\da-f]{7,40}\b/iu;
const ZERO_WIDTH_SPACE = "\u200b";
const LONGEST_TEXT = 600;
const LONGEST_NAME = 200;

function clipped(text: string, limit: number): string {
  return text.length <= limit ? text : `${text.slice(0, limit).replace(/[\ud800-\udbff]$/, "")}…`;
}

/** Bots find their comments by an HTML comment in the raw text, where code is no protection. */
function withoutMarkers(text: string): string {
  return printable(text).replaceAll("<!--", `<${ZERO_WIDTH_SPACE}!--`);
}

function oneLine(text: string, limit: number): string {
  return clipped(withoutMarkers(text.replace(/\s+/g, " ").trim()), limit);
}

function longestBacktickRun(text: string): number {
  return (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
}

function span(text: string): string {
  const ticks = "`".repeat(longestBacktickRun(text) + 1);
  const padding = text.includes("`") ? " " : "";
  return text === "" ? "" : ticks + padding + text + padding + ticks;
}

/** A name or a path, as code. */
export function code(text: string): string {
  return span(oneLine(text, LONGEST_NAME));
}

/** Plain text in which `backticks` mark code. It must not start a line. */
export function prose(text: string): string {
  let result = "";
  // Two spans side by side would read as one with a different fence, so neighbouring pieces of code are joined.
  let pendingCode = "";
  for (const [piece, marked] of oneLine(text, LONGEST_TEXT).matchAll(/`([^`]+)`|[^ `]+|./g)) {
    if (marked !== undefined || ACTIVE_WORD.test(piece)) {
      pendingCode += marked ?? piece;
    } else {
      result += span(pendingCode) + piece;
      pendingCode = "";
    }
  }
  return result + span(pendingCode);
}

/** For a `<summary>`, in which Markdown is not read. */
export function htmlCode(text: string): string {
  return `<code>${oneLine(text, LONGEST_NAME).replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`)}</code>`;
}

export function fenced(text: string): string {
  const body = withoutMarkers(text);
  const fence = "`".repeat(Math.max(3, longestBacktickRun(body) + 1));
  return `${fence}text\n${body}\n${fence}`;
}

/** Parsers disagree on whether a backslash cancels the one that escapes a pipe, so the two are kept apart. */
export function tableRow(cells: readonly string[]): string {
  const escaped = cells.map((cell) => cell.replaceAll("\\|", `\\${ZERO_WIDTH_SPACE}|`).replaceAll("|", "\\|"));
  return `| ${escaped.join(" | ")} |`;
}

/** A repository path as part of a URL that may stand in a Markdown link. */
export function encodePath(path: string): string {
  const hex = (character: string) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
  // The round trip through bytes mends lone surrogates, on which the encoder throws.
  const segments = Buffer.from(path).toString().split("/");
  return segments.map((segment) => encodeURIComponent(segment).replace(/[()'*!]/g, hex)).join("/");
}
