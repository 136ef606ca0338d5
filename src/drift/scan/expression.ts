import type { Source } from "./model.js";

export interface Range {
  start: number;
  end: number;
}

/** How far the arguments of one call are followed. It keeps the work linear when brackets do not close. */
const CALL_LIMIT = 2_000;
/** The same for a schema or a type, of which a file has few. */
export const BLOCK_LIMIT = 200_000;
const MAX_BLOCKS = 500;
const MAX_DEPTH = 30;

/** The matches of a pattern that opens a long block; a file that is nothing but these is cut short. */
export function blocks(code: string, pattern: RegExp): RegExpExecArray[] {
  return [...code.matchAll(pattern)].slice(0, MAX_BLOCKS);
}

export function endOf(match: RegExpExecArray): number {
  return match.index + match[0].length;
}

export function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}

export function codeIn(source: Source, range: Range): string {
  return source.code.slice(range.start, range.end);
}

export function trimmed(code: string, { start, end }: Range): Range {
  while (start < end && code.charCodeAt(start) <= 32) start++;
  while (end > start && code.charCodeAt(end - 1) <= 32) end--;
  return { start, end };
}

/** The comma-separated items in the bracket that opens at `open`, and the offset after the one that closes it. */
export function bracketed(code: string, open: number, limit = CALL_LIMIT): { items: Range[]; end: number } {
  const items: Range[] = [];
  const stop = Math.min(code.length, open + limit);
  let start = open + 1;
  let depth = 0;
  let offset = start;
  const finishItem = () => {
    const item = trimmed(code, { start, end: offset });
    if (item.start < item.end) items.push(item);
    start = offset + 1;
  };
  for (; offset < stop && depth <= MAX_DEPTH; offset++) {
    const character = code[offset];
    if (character === "(" || character === "[" || character === "{") depth++;
    else if (character === "," && depth === 0) finishItem();
    else if ((character === ")" || character === "]" || character === "}") && depth-- === 0) break;
  }
  finishItem();
  return { items, end: offset + 1 };
}

const STRING = /\s{0,200}"(§*)"/y;
const SCALAR = /\s{0,200}(-?\d[\d_]*(?:\.\d+)?|true|false|True|False)(?![\w.])(?! *[*+/-])/y;

/** The value of the plain string that starts at `offset`, spaces aside. */
export function stringAt({ code, text }: Source, offset: number): string | undefined {
  const match = matchAt(STRING, code, offset);
  return match ? text.slice(endOf(match) - 1 - (match[1]?.length ?? 0), endOf(match) - 1) : undefined;
}

/** The value of the string, number or boolean that starts at `offset`. */
export function literalAt(source: Source, offset: number): string | undefined {
  return stringAt(source, offset) ?? matchAt(SCALAR, source.code, offset)?.[1]?.replaceAll("_", "").toLowerCase();
}

/** Every plain string in a range. */
export function stringsIn(source: Source, range: Range): { value: string; offset: number }[] {
  return [...codeIn(source, range).matchAll(/"§+"/g)].map((match) => {
    const offset = range.start + match.index;
    return { value: source.text.slice(offset + 1, offset + match[0].length - 1), offset };
  });
}

/** The offset after the first match of `pattern` in a range. */
export function after(source: Source, range: Range, pattern: RegExp): number | undefined {
  const match = pattern.exec(codeIn(source, range));
  return match ? range.start + endOf(match) : undefined;
}

/** The string that follows the first match of `pattern` in a range. */
export function stringAfter(source: Source, range: Range, pattern: RegExp): string | undefined {
  const offset = after(source, range, pattern);
  return offset === undefined ? undefined : stringAt(source, offset);
}

/** The entries of the object literal that opens at `open`: each key, with the range of its value. */
export function entriesAt(
  source: Source,
  open: number,
  limit = BLOCK_LIMIT,
): (Range & { key: string; offset: number })[] {
  return bracketed(source.code, open, limit).items.flatMap((item) => {
    const match = /^(?:([\w$]+)|"§+")\s*(?::\s*|(?==)|$)/.exec(codeIn(source, item));
    const key = match?.[1] ?? stringAt(source, item.start);
    if (!match || key === undefined) return [];
    return [{ key, offset: item.start, start: item.start + match[0].length, end: item.end }];
  });
}

const INDENT = /(?<=(?:^|\n)([ \t]{0,200})(?![ \t])[^\n]{0,300})/y;

/** Where the block ends whose header is at `offset`, going by indentation, which every language here keeps to. */
export function blockEnd(code: string, offset: number, limit = CALL_LIMIT): number {
  const indent = matchAt(INDENT, code, offset)?.[1]?.length ?? 0;
  const rest = code.slice(offset, offset + limit);
  for (const line of rest.matchAll(/\n([ \t]*)(?!where\b)[^\s{)]/g)) {
    if ((line[1]?.length ?? 0) <= indent) return offset + line.index;
  }
  return offset + rest.length;
}
