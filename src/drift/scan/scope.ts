import { blockEnd, bracketed, codeIn, endOf, entriesAt, stringsIn, type Range } from "./expression.js";
import type { Language, Source } from "./model.js";
import { isUpperName } from "./names.js";

export interface Definition {
  name: string;
  offset: number;
  parameters: (Range & { name: string })[];
  body: Range;
}

interface Name {
  value: string;
  offset: number;
}

/** Where the identifiers of one file get their values. */
export interface Scope {
  /** The innermost function around `offset` that has this parameter. */
  functionWith(parameter: string, offset: number): Definition | undefined;
  /** The last value assigned before `offset`, or else the first after it. */
  assignment(identifier: string, offset: number): Range | undefined;
  /** The names in the literal list or table that an identifier holds. */
  tableValues(identifier: string, offset: number): Name[];
  /** The names that a loop variable takes from a literal list. */
  loopValues(identifier: string, offset: number): Name[];
}

const NESTING = 8;
const MAX_TABLES = 20;
const TABLE_LIMIT = 10_000;
const ASSIGNMENT =
  /(?<![\w$])([\w$]+)(?:(?: *: *[\w&'[\]<> ]{1,40}| string)? *:?=(?![=>~])|:(?= *"))\s*|@(\w+) +(?=")/g;
const LOOP_BEFORE =
  /(?:\bin|\bof|\brange|\bforeach *\(|:|\bObject\.(?:keys|values|entries)\() *(?:\[\]string)?([\w$]+|[[({])/g;
const LOOP_AFTER = /([\w$]+|[\])"])\s*\.(?:forEach|each|filter|map|every|some|all|any|select|reject|iter)\b/g;

/** The index of the last of some sorted items that starts before `offset`, or -1. */
function lastBefore<T>(items: readonly T[], offset: number, offsetOf: (item: T) => number): number {
  let low = 0;
  for (let high = items.length; low < high;) {
    const middle = (low + high) >> 1;
    const item = items[middle];
    if (item !== undefined && offsetOf(item) < offset) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

function definitionAt(source: Source, header: RegExpExecArray, typesFirst: boolean): Definition {
  const start = endOf(header);
  // A lambda's one parameter may stand without brackets.
  const bare = header[0].endsWith("(") ? undefined : /^ ?[\w$]*/.exec(source.code.slice(start, start + 100))?.[0];
  const { items, end } =
    bare === undefined
      ? bracketed(source.code, start - 1)
      : { items: [{ start, end: start + bare.length }], end: start };
  const parameters = items
    .map((item) => {
      const words = codeIn(source, item)
        .split(/[:=]/, 1)[0]
        ?.match(/[\w$]+/g);
      return { ...item, name: (typesFirst ? words?.at(-1) : words?.[0]) ?? "" };
    })
    .filter(({ name }) => name !== "self" && name !== "cls");
  const name = header.slice(1).find(Boolean) ?? "";
  return { name, offset: header.index, parameters, body: { start: end, end: blockEnd(source.code, header.index) } };
}

/** The strings of the literal at `start`, or else its keys, if all of them look like names. */
function namesInTable(source: Source, start: number): Name[] {
  const opener = /^(?:\[\]string|&|%[wi]|new\b[\w[\]<>,() ]*\s*(?=\{)|[\w.]{1,20}(?=\())?[[({]/.exec(
    source.code.slice(start, start + 100),
  );
  if (!opener) return [];
  const open = start + opener[0].length - 1;
  const keys =
    opener[0] === "{" ? entriesAt(source, open, TABLE_LIMIT).map(({ key, offset }) => ({ value: key, offset })) : [];
  const range = { start: open, end: bracketed(source.code, open, TABLE_LIMIT).end };
  const words = () =>
    [...codeIn(source, range).matchAll(/\w+/g)].map((word) => ({ value: word[0], offset: open + word.index }));
  const strings = opener[0].startsWith("%") ? words() : stringsIn(source, range);
  const areNames = (names: Name[]) => names.length > 0 && names.every(({ value }) => isUpperName(value));
  return [strings, keys].find(areNames) ?? [];
}

export function scopeOf(source: Source, language: Language): Scope {
  const { code } = source;
  let headers: RegExpExecArray[] | undefined;
  let assignments: Map<string, number[]> | undefined;

  const assignment: Scope["assignment"] = (identifier, offset) => {
    if (!assignments) {
      assignments = new Map();
      for (const match of code.matchAll(ASSIGNMENT)) {
        const name = match[1] ?? match[2] ?? "";
        if (!assignments.get(name)?.push(endOf(match))) assignments.set(name, [endOf(match)]);
      }
    }
    const starts = assignments.get(identifier) ?? [];
    const start = starts[Math.max(0, lastBefore(starts, offset, Number))];
    if (start === undefined) return undefined;
    const value = /^(?:[^\n;,(){}]|\([^\n()]{0,100}\))*/.exec(code.slice(start, start + 200));
    return { start, end: start + (value?.[0].length ?? 0) };
  };

  const tables = new Map<number, Name[]>();
  const tableAt = (start: number | undefined): Name[] => {
    if (start === undefined || tables.size > MAX_TABLES) return [];
    const names = tables.get(start) ?? namesInTable(source, start);
    tables.set(start, names);
    return names;
  };

  return {
    assignment,
    tableValues: (identifier, offset) => tableAt(assignment(identifier, offset)?.start),

    functionWith(parameter, offset) {
      headers ??= language.functions ? [...code.matchAll(language.functions)] : [];
      const last = lastBefore(headers, offset, (header) => header.index);
      for (const header of headers.slice(Math.max(0, last - NESTING), last + 1).reverse()) {
        if (!code.slice(header.index, endOf(header) + 300).includes(parameter)) continue;
        const definition = definitionAt(source, header, language.typesLast !== true);
        const inside = definition.body.start <= offset && offset < definition.body.end;
        if (inside && definition.parameters.some(({ name }) => name === parameter)) return definition;
      }
      return undefined;
    },

    loopValues(identifier, offset) {
      const start = Math.max(0, offset - 400);
      const nearby = code.slice(start, offset + 120);
      const distance = ({ index }: RegExpExecArray) => Math.abs(start + index - offset);
      const loops = [...nearby.matchAll(LOOP_BEFORE), ...nearby.matchAll(LOOP_AFTER)];
      for (const match of loops.sort((a, b) => distance(a) - distance(b))) {
        const list = match[1] ?? "";
        const isInline = !/[\w$]/.test(list);
        const words: readonly string[] =
          nearby.slice(Math.max(0, match.index - 40), endOf(match) + 60).match(/[\w$]+/g) ?? [];
        if (!words.includes(identifier)) continue;
        const inline = "[({".includes(list) ? endOf(match) - 1 : nearby.lastIndexOf("[", match.index);
        const values = tableAt(isInline ? start + inline : assignment(list, offset)?.start);
        if (values.length > 0) return values;
      }
      return [];
    },
  };
}
