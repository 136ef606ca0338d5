import { areDigits, isAscii } from "../source/unicode.js";
import { formatDuration, parseDuration } from "./duration.js";
import type { Variable, VariableType } from "./model.js";

interface Kind {
  /** Completes "Expected ...". The Python envctl's wording, where it has the type. */
  expected: string;
  example: string;
  accepts: (value: string) => boolean;
  /** For `min` and `max`. */
  magnitude?: (value: string) => number | undefined;
}

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const LABEL = /^(?!-)[a-z0-9_-]{1,63}(?<!-)$/i;
const SEMVER_NUMBER = String.raw`(0|[1-9]\d*)`;
const SEMVER = new RegExp(
  String.raw`^${SEMVER_NUMBER}(\.${SEMVER_NUMBER}){2}(-(?<pre>[\w-]+(\.[\w-]+)*))?(\+[\w-]+(\.[\w-]+)*)?$`,
);

const KINDS: Record<VariableType | "json" | "csv", Kind> = {
  string: { expected: "a string", example: "text", accepts: () => true },
  int: { expected: "an integer", example: "42", accepts: isInteger, magnitude: integerOf },
  bool: { expected: "a boolean", example: "true", accepts: (value) => truthOf(value) !== undefined },
  url: { expected: "a valid URL", example: "https://example.com", accepts: (value) => schemeOf(value) !== undefined },
  json: { expected: "a valid JSON string", example: '{"a": 1}', accepts: isJson },
  csv: { expected: "a non-empty CSV string", example: "a,b", accepts: hasCsvCell },
  number: {
    expected: "a number",
    example: "0.5",
    accepts: (value) => NUMBER.test(value) && Number.isFinite(Number(value)),
    magnitude: Number,
  },
  port: {
    expected: "a port from 1 to 65535",
    example: "8080",
    accepts: (value) => /^\d{1,5}$/.test(value) && Number(value) >= 1 && Number(value) <= 65535,
    magnitude: Number,
  },
  email: { expected: "an email address", example: "ops@example.com", accepts: isEmail },
  host: { expected: "a host name or an IP address", example: "db.example.com", accepts: isHost },
  uuid: {
    expected: "a UUID",
    example: "123e4567-e89b-12d3-a456-426614174000",
    accepts: (value) => /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(value),
  },
  duration: {
    expected: "a duration with a unit",
    example: "1h30m",
    accepts: (value) => parseDuration(value) !== undefined,
    magnitude: parseDuration,
  },
  semver: { expected: "a semantic version", example: "1.4.0", accepts: isSemver },
};

export function kindOf({ type, format }: Pick<Variable, "type" | "format">): Kind {
  return KINDS[format ?? type];
}

/** A `min` or `max` as one would write it. */
export function boundText({ type }: Pick<Variable, "type">, bound: number): string {
  return type === "duration" ? formatDuration(bound) : String(bound);
}

export function truthOf(value: string): boolean | undefined {
  if (/^(true|1|yes)$/i.test(value)) return true;
  return /^(false|0|no)$/i.test(value) ? false : undefined;
}

/** In lower case; undefined when the value is no URL. Looser than `new URL`, which refuses many connection strings. */
export function schemeOf(value: string): string | undefined {
  const url = value.replace(/^[\0- ]+/, "").replace(/[\t\r\n]/g, "");
  const [, scheme, authority = "", path] = /^((?:jdbc:|r2dbc:)?[a-z][a-z\d+.-]*):\/\/([^/?#]*)(\/.)?/i.exec(url) ?? [];
  if (scheme === undefined) return undefined;
  const name = scheme.toLowerCase();
  // `sqlite:///a.db` and `postgres:///db` have no host, but a web address needs one.
  if (authority === "") return path === undefined || /^(https?|wss?|ftp)$/.test(name) ? undefined : name;
  const hosts = authority.slice(authority.lastIndexOf("@") + 1);
  const unbracketed = hosts.replace(/\[([^[\]]*)\]/g, (all, address: string) =>
    isIPv6(address.replace(/%.*/, "")) || /^v[\da-f]+\../i.test(address) ? "" : all,
  );
  return /[[\]/?#@]/.test(isAscii(unbracketed) ? unbracketed : unbracketed.normalize("NFKC")) ? undefined : name;
}

/** As Python's `int` reads it: digits of any script, `_` between them, and space around. */
function isInteger(value: string): boolean {
  const digits = value.trim().replace(/^[+-]/, "");
  if (digits.replaceAll("_", "").length > 4300) return false;
  return /^\d+$/.test(digits) || digits.split("_").every(areDigits);
}

function integerOf(value: string): number {
  const latin = value.replaceAll("_", "").replace(/[^\0-~]/gu, (digit) => {
    if (!areDigits(digit)) return digit;
    // Unicode lays digits out in runs of ten that start at zero.
    let before = 0;
    while (areDigits(String.fromCodePoint((digit.codePointAt(0) ?? 0) - before - 1))) before += 1;
    return String(before % 10);
  });
  return Number(latin);
}

function isJson(value: string): boolean {
  try {
    // Python's parser takes these words too. Inside a string, swapping them changes nothing that matters.
    JSON.parse(value.replace(/NaN|-?Infinity/g, " null "));
    return true;
  } catch {
    return false;
  }
}

/** Whether the first row, as Python's `csv` reads it, parses and has a cell that is not blank. */
function hasCsvCell(value: string): boolean {
  const cell = /(?:"([^"]*(?:""[^"]*)*)"?)?([^,\r\n]*)(,?)/y;
  let filled = false;
  for (let more = true; more;) {
    const [, quoted = "", bare = "", comma] = cell.exec(value) ?? [];
    if (quoted.length + bare.length > 131_072) return false;
    filled ||= (quoted + bare).trim() !== "";
    more = comma === ",";
  }
  return filled && !/^\r+[^\r\n]/.test(value.slice(cell.lastIndex));
}

function isIPv6(value: string): boolean {
  return /^[\da-f:.]+$/i.test(value) && URL.canParse(`http://[${value}]`);
}

function isHost(value: string): boolean {
  if (value.length > 253) return false;
  if (value.includes(":")) return isIPv6(value.replace(/^\[(.*)\]$/, "$1"));
  const labels = value.replace(/\.$/, "").split(".");
  if (!/^\d+$/.test(labels.at(-1) ?? "")) return labels.every((label) => LABEL.test(label));
  return labels.length === 4 && labels.every((part) => /^(0|[1-9]\d{0,2})$/.test(part) && Number(part) <= 255);
}

function isEmail(value: string): boolean {
  const [local = "", domain = "", ...more] = value.split("@");
  const isAtom = (part: string) => /^[^\s"(),:;<>[\\\]]+$/.test(part);
  return more.length === 0 && local.length <= 64 && local.split(".").every(isAtom) && isHost(domain);
}

function isSemver(value: string): boolean {
  const match = value.length <= 256 && !value.includes("_") ? SEMVER.exec(value) : null;
  return match !== null && !/(^|\.)0\d+(\.|$)/.test(match.groups?.pre ?? "");
}
