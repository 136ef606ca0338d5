import type { Finding } from "./finding.js";
import type { Report, StackReport } from "./report.js";

export const MASK = "***";

/** Shorter values are not hunted for: masking `true` or `3000` everywhere helps nobody. */
const SHORTEST = 8;
/** This much of a secret at the edge of an excerpt is taken for a secret that was cut there. */
const SHORTEST_PIECE = 4;
const LONGEST_BUFFERED_LINE = 64 * 1024;

type Redact = (text: string) => string;
type Range = readonly [start: number, end: number];

/** A secret's parts that a program may print alone: itself, each of its lines, and the password in a URL. */
export function secretParts(secret: string): string[] {
  const password = /^[a-z][\w+.:-]*:\/\/[^\s/:]*:(\S+)@/i.exec(secret)?.[1] ?? "";
  const lines = secret.split(/[\r\n]+/).map((line) => line.trim());
  return [...new Set([secret, ...lines, password, percentDecoded(password)])].filter(isLongEnough);
}

function isLongEnough(text: string): boolean {
  return text.length >= SHORTEST;
}

function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function spellings(part: string): string[] {
  const bytes = Buffer.from(part);
  // The round trip through bytes mends lone surrogates, on which the URL encoders throw.
  const text = bytes.toString();
  const inUrls = [encodeURIComponent(text), encodeURI(text), new URLSearchParams({ v: text }).toString().slice(2)];
  const base64 = [bytes.toString("base64"), ...[0, 1, 2].map((offset) => base64Within(bytes, offset))];
  const base64Url = base64.map((form) => form.replaceAll("+", "-").replaceAll("/", "_"));
  return [part, JSON.stringify(part).slice(1, -1), ...inUrls, ...base64, ...base64Url];
}

/** The characters that depend on `bytes` alone when they start at `offset` in longer data, as in a Basic header. */
function base64Within(bytes: Buffer, offset: number): string {
  const encoded = Buffer.concat([Buffer.alloc(offset), bytes]).toString("base64");
  return encoded.slice(Math.ceil((offset * 4) / 3), Math.floor(((offset + bytes.length) * 4) / 3));
}

function formsOf(secrets: Iterable<string>): string[] {
  return [...new Set([...secrets].flatMap(secretParts).flatMap(spellings))].filter(isLongEnough);
}

/** Forms are indexed by how they start, so that the time taken does not grow with the number of secrets. */
function finder(forms: readonly string[]): (text: string) => Range[] {
  const byStart = new Map<string, string[]>();
  const firstPairs = new Uint8Array(0x10000);
  const pairAt = (text: string, at: number) => ((text.charCodeAt(at) << 8) ^ text.charCodeAt(at + 1)) & 0xffff;
  for (const form of forms) {
    const start = form.slice(0, SHORTEST);
    byStart.set(start, byStart.get(start) ?? []);
    byStart.get(start)?.push(form);
    firstPairs[pairAt(form, 0)] = 1;
  }
  return (text) => {
    const ranges: Range[] = [];
    for (let at = 0; at <= text.length - SHORTEST; at++) {
      if (!firstPairs[pairAt(text, at)]) continue;
      for (const form of byStart.get(text.slice(at, at + SHORTEST)) ?? []) {
        if (text.startsWith(form, at)) ranges.push([at, at + form.length]);
      }
    }
    return ranges;
  };
}

/** Overlapping secrets become one mask, so that hiding one never leaves the rest of another. */
function masked(text: string, ranges: Range[]): string {
  let result = "";
  let done = 0;
  for (const [start, end] of ranges.sort((a, b) => a[0] - b[0])) {
    if (start >= done) result += text.slice(done, start) + MASK;
    done = Math.max(done, end);
  }
  return result + text.slice(done);
}

/** Hides each secret, also where it is URL-encoded, in base64 or JSON-escaped, and each of its `secretParts`. */
export function redactor(secrets: Iterable<string>): Redact {
  const values = [...secrets];
  let find: ReturnType<typeof finder> | undefined;
  return (text) => masked(text, (find ??= finder(formsOf(values)))(text));
}

/** For a piece of a longer text, which may begin or end in the middle of a secret. */
export function redactExcerpt(text: string, secrets: Iterable<string>): string {
  const forms = formsOf(secrets);
  const ranges = finder(forms)(text);
  const body = text.trimEnd();
  for (const form of forms) {
    for (let length = Math.min(form.length - 1, body.length); length >= SHORTEST_PIECE; length--) {
      if (form.endsWith(body.slice(0, length))) ranges.push([0, length]);
      if (form.startsWith(body.slice(-length))) ranges.push([body.length - length, body.length]);
    }
  }
  return masked(text, ranges);
}

/** For a stream, whose chunks may end anywhere. `emit` gets whole lines, except for a huge line and the last one. */
export function streamRedactor(secrets: Iterable<string>, emit: (text: string) => void) {
  const forms = formsOf(secrets);
  const find = finder(forms);
  const longest = forms.reduce((most, form) => Math.max(most, form.length), 1);
  const redact: Redact = (text) => masked(text, find(text));
  let pending = "";
  return {
    write(chunk: string): void {
      pending += chunk;
      const lineEnd = Math.max(pending.lastIndexOf("\n"), pending.lastIndexOf("\r")) + 1;
      if (lineEnd > 0) emit(redact(pending.slice(0, lineEnd)));
      pending = pending.slice(lineEnd);
      if (pending.length <= LONGEST_BUFFERED_LINE + longest) return;
      const hidden = redact(pending);
      emit(hidden.slice(0, -longest));
      pending = hidden.slice(-longest);
    },
    end(): void {
      if (pending !== "") emit(redact(pending));
      pending = "";
    },
  };
}

export function redactFindings(findings: readonly Finding[], secrets: Iterable<string>): Finding[] {
  const redact = redactor(secrets);
  return findings.map((item) => {
    const copy = { ...item };
    for (const key of ["message", "fix", "variable", "file"] as const) {
      const text = item[key];
      if (text !== undefined) copy[key] = redact(text);
    }
    return copy;
  });
}

/** Names that the product makes itself, such as the stack's id and the preview link, are left alone. */
export function redactReport(report: Report, secrets: Iterable<string>): Report {
  const values = [...secrets];
  const findings = redactFindings(report.findings, values);
  return { ...report, findings, ...(report.stack && { stack: redactStack(report.stack, values) }) };
}

function redactStack(stack: StackReport, secrets: readonly string[]): StackReport {
  const redact = redactor(secrets);
  return {
    ...stack,
    databases: stack.databases.map((database) => ({ ...database, image: redact(database.image) })),
    services: stack.services.map((service) => ({ ...service, source: redact(service.source) })),
    ...(stack.reason !== undefined && { reason: redact(stack.reason) }),
    ...(stack.log && { log: { name: redact(stack.log.name), text: redactExcerpt(stack.log.text, secrets) } }),
  };
}
