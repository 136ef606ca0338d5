import { isUtf8 } from "node:buffer";
import type { Problem } from "./problem.js";
import { Unreadable, type Tree } from "./tree.js";

export type Encoding = "UTF-8" | "UTF-8 with a byte-order mark" | "UTF-16LE" | "UTF-16BE" | "Windows-1252";

/** Bytes 0x80 to 0x9F, where Windows-1252 differs from Latin-1. Some versions of Node's own decoder get them wrong. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

const SEQUENCE_OR_BYTE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

function encodingOf(bytes: Uint8Array): Encoding {
  const [a, b, c, d] = bytes;
  // Without a mark, UTF-16 shows in the zero halves of its first two characters.
  if ((a === 0xff && b === 0xfe) || (a !== 0 && b === 0 && c !== 0 && d === 0)) return "UTF-16LE";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b !== 0 && c === 0 && d !== 0)) return "UTF-16BE";
  if (a === 0xef && b === 0xbb && c === 0xbf) return "UTF-8 with a byte-order mark";
  return isUtf8(bytes) ? "UTF-8" : "Windows-1252";
}

function characters(bytes: Uint8Array, encoding: Encoding): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  switch (encoding) {
    case "UTF-16LE":
      return buffer.toString("utf16le");
    case "UTF-16BE":
      return Buffer.from(buffer.subarray(0, buffer.length - (buffer.length % 2)))
        .swap16()
        .toString("utf16le");
    case "Windows-1252":
      return mixedText(buffer.toString("latin1"));
    default:
      return buffer.toString("utf8");
  }
}

/** Windows-1252, unless it is UTF-8 that another editor added a few bytes to. */
function mixedText(latin1: string): string {
  const western = (text: string) => text.replace(/[\x80-\x9f]/g, (it) => WINDOWS_1252.charAt(it.charCodeAt(0) - 0x80));
  const sample = latin1.slice(0, 65_536).match(SEQUENCE_OR_BYTE) ?? [];
  if (sample.filter((it) => it.length > 1).length * 2 <= sample.length) return western(latin1);
  return latin1.replace(SEQUENCE_OR_BYTE, (it) => (it.length > 1 ? Buffer.from(it, "latin1").toString() : western(it)));
}

/** Western languages have no such runs of accents and signs. */
function codePageDoubt(file: string, text: string): Problem[] {
  const offset = text.search(/[\xa1-\xff]{4}/);
  if (offset === -1) return [];
  const message = `\`${file}\` is not UTF-8, and seems not to be Windows-1252 either, so its text may be misread.`;
  return [{ level: "warning", message, fix: "Save it as UTF-8.", file, line: lineFinder(text)(offset) }];
}

/** Without a byte-order mark, and with LF line ends. */
export function cleanText(text: string): string {
  const unmarked = text.startsWith("\uFEFF") ? text.replace(/^\uFEFF+/, "") : text;
  return unmarked.includes("\r") ? unmarked.replace(/\r\r\n|\r\n?/g, "\n") : unmarked;
}

/** The text of a file, however it was saved. */
export function decode(bytes: Uint8Array, encoding = encodingOf(bytes)): string {
  return cleanText(characters(bytes, encoding));
}

export interface TextResult {
  text?: string;
  encoding?: Encoding;
  problems: Problem[];
}

/** Undefined when the file is absent. */
export async function readText(tree: Tree, file: string, maxBytes?: number): Promise<TextResult | undefined> {
  try {
    const bytes = await tree.read(file, maxBytes);
    if (!bytes) return undefined;
    const encoding = encodingOf(bytes);
    const text = decode(bytes, encoding);
    return { text, encoding, problems: encoding === "Windows-1252" ? codePageDoubt(file, text) : [] };
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    return { problems: [{ level: "error", message: error.message, fix: error.fix, file }] };
  }
}

/** Turns offsets into line numbers. The text is indexed when the first is asked for. */
export function lineFinder(text: string): (offset: number) => number {
  const starts: number[] = [];
  return (offset) => {
    if (starts.length === 0) {
      starts.push(0);
      for (let at = text.indexOf("\n"); at !== -1; at = text.indexOf("\n", at + 1)) starts.push(at + 1);
    }
    let low = 0;
    let high = starts.length;
    while (high - low > 1) {
      const middle = (low + high) >>> 1;
      if ((starts[middle] ?? 0) <= offset) low = middle;
      else high = middle;
    }
    return low + 1;
  };
}

/** Damage that any parser would report as something else. */
export function damage(file: string, text: string): Problem | undefined {
  const at = (offset: number) => ({ level: "error" as const, file, line: lineFinder(text)(offset) });
  if (text.includes("\0")) {
    return {
      ...at(text.indexOf("\0")),
      message: `\`${file}\` holds zero bytes: it is not text, or it mixes two encodings.`,
      fix: "Save the whole file as UTF-8.",
    };
  }
  const marker = /^(<{7}|>{7})( |$)/m.exec(text);
  if (!marker) return undefined;
  return {
    ...at(marker.index),
    message: `\`${file}\` holds a merge conflict marker.`,
    fix: "Resolve the conflict, and remove the `<<<<<<<`, `=======` and `>>>>>>>` lines.",
  };
}
