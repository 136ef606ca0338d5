import { lineFinder } from "../../source/text.js";
import { ignoredLines } from "../ignore-comment.js";
import { readCall, readEnvironment, type Reading } from "./access.js";
import { bracketed, codeIn, endOf, entriesAt, matchAt, stringsIn, type Range } from "./expression.js";
import { mask } from "./lexer.js";
import type { Accessor, DynamicRead, Facts, Language, Mount, Read, Source } from "./model.js";
import { isUpperName } from "./names.js";
import { scopeOf } from "./scope.js";
import { defaultIn, usageOfLocal } from "./usage.js";

export type Located<T> = T & { file: string; line: number };

export interface FileScan {
  reads: Located<Read & { ignored: boolean }>[];
  dynamic: Located<DynamicRead & { ignored: boolean }>[];
  mounts: Mount[];
  writes: string[];
  accessors: Located<Accessor>[];
  /** The wrappers that the file calls, by the name that they were defined with. */
  calls: string[];
}

/** Another file's accessor, under the name that it has here. */
export interface Visible {
  accessor: Accessor;
  local: string;
  /** What it must be called on, where its name alone could be anything's. */
  receiver?: RegExp | undefined;
}

const MAX_ACCESSORS = 100;
const OWN_RECEIVER = /^(?:|\$?this|self|static|cls)$|env|config|setting/i;

const BOUND =
  /(?<=(?<![\w$.])(?:([\w$]{1,60})(?: *: *[\w.<>, |[\]]{1,60})? *:?=|export (default))\s{0,9}(?:\{\s{0,9}(?:\.\.\.[\w.]{1,40},\s{0,9}){0,3}\.\.\.|(?:new )?([\w.]{1,40})\(\s{0,9}(?:\{\}, )?)?)/y;
const STANDS_ALONE = /(?:\.(?:copy\(\)|to_h))?(?: as [^\n;]{1,80})?[ \t]*(?:[;,)}\n]|$)/y;
const COPIES = /^(?:Proxy|Object\.(?:freeze|assign)|dict|structuredClone)$|^(?:wrap|with)|Proxy/;
const DESTRUCTURED = /(?<=\}(?: *: *[\w.<>, ]{1,60})? *=\s{0,9})/y;

/** `const { A, B = "b" } = process.env`. */
function readDestructured({ source, facts }: Reading, range: Range): void {
  const close = source.code.lastIndexOf("}", range.start);
  const start = Math.max(0, close - 10_000);
  const open = start + source.code.slice(start, close).lastIndexOf("{");
  if (open < start || bracketed(source.code, open, 10_001).end !== close + 1) return;
  for (const entry of entriesAt(source, open)) {
    const local = codeIn(source, entry) || entry.key;
    const usage = defaultIn(source, entry, /=\s*/) ?? usageOfLocal(source, range, local) ?? { need: "unknown" };
    if (isUpperName(entry.key)) facts.reads.push({ ...usage, name: entry.key, offset: entry.offset });
  }
}

function readObject(reading: Reading, range: Range, loose: boolean): void {
  const { source, facts } = reading;
  readEnvironment(reading, range, { loose });
  if (!matchAt(STANDS_ALONE, source.code, range.end)) return;
  if (matchAt(DESTRUCTURED, source.code, range.start)) readDestructured(reading, range);
  const [, variable, exported, through] = matchAt(BOUND, source.code, range.start) ?? [];
  const name = variable ?? exported;
  if (name !== undefined && (through === undefined || COPIES.test(through))) {
    facts.accessors.push({ kind: "object", name });
  }
}

const RECEIVER = /(?<=([\w$]{1,60}|[)\]])\s{0,40}(?:\??\.|::|->))/y;
const DEFINED = /(?<=\b(?:function|def|defp|spec|func|fn|fun) (?:self\.|\([^()]{1,60}\) )?)/y;
const CALL = /(?:(?:::)?<[\w, |[\]]{1,60}>)?\(/y;

/** Reads each use of an accessor, and tells whether there was one. */
function readUses(reading: Reading, { accessor, local, receiver }: Visible, definedAt?: number): boolean {
  const { code } = reading.source;
  let used = false;
  for (let start = code.indexOf(local); start >= 0; start = code.indexOf(local, start + local.length)) {
    const end = start + local.length;
    if (/[\w$]/.test(code.charAt(start - 1) + code.charAt(end))) continue;
    const on = matchAt(RECEIVER, code, start)?.[1] ?? "";
    if (receiver && !receiver.test(on)) continue;
    const from = on === "" ? start : Math.max(0, code.lastIndexOf(on, start - 1));
    if (accessor.kind === "object") {
      readObject(reading, { start: from, end }, true);
      continue;
    }
    const call = matchAt(CALL, code, end);
    const isHeader = definedAt !== undefined && start >= definedAt && code.indexOf(local, definedAt) === start;
    if (!call || isHeader || matchAt(DEFINED, code, start)) continue;
    readCall(reading, from, endOf(call) - 1, accessor);
    used = true;
  }
  return used;
}

const LABELLED =
  /(?:env|Env|ENV)(?:_?(?:[vV]ar(?:iable)?|VAR|[kK]ey|KEY|[nN]ame|NAME))?[sS]? *[:=] *(?:"§+"|\[[\s,"§]{1,500}\])/g;

/** Beside a read of a computed name, `tokenEnv: "TOKEN"` is an entry of the table that it reads by. */
function readLabelled({ source, facts }: Reading): void {
  for (const match of source.code.matchAll(LABELLED)) {
    for (const { value, offset } of stringsIn(source, { start: match.index, end: endOf(match) })) {
      if (isUpperName(value) && value.includes("_")) facts.reads.push({ name: value, offset, need: "unknown" });
    }
  }
}

function locator({ file, text }: Source) {
  const lineOf = lineFinder(text);
  const ignored = ignoredLines(text);
  return (offset: number) => ({ file, line: lineOf(offset), ignored: ignored.has(lineOf(offset)) });
}

/** Within a file, a test or a default for a name also covers its bare reads. */
function withoutGuarded(reads: readonly Read[]): Read[] {
  const tested = new Set(reads.filter(({ need }) => need === "optional").map(({ name }) => name));
  const known = new Set(reads.filter(({ need, weak }) => need !== "unknown" && !weak).map(({ name }) => name));
  return reads.filter(
    ({ name, need }) => !(need === "unknown" ? known : need === "required" ? tested : undefined)?.has(name),
  );
}

/** Everything that one file does with the environment, given what it can see of other files. */
export function scanFile(file: string, text: string, language: Language, visible: readonly Visible[]): FileScan {
  const source = { file, text, code: mask(text, language.syntax(file)) };
  const facts: Facts = { reads: [], dynamic: [], mounts: [], writes: [], accessors: [] };
  const reading = { source, language, scope: scopeOf(source, language), facts };

  for (const match of language.environment ? source.code.matchAll(language.environment.pattern(source)) : []) {
    readObject(reading, { start: match.index, end: endOf(match) }, false);
  }
  for (const getter of language.getters?.(source) ?? []) {
    for (const match of source.code.matchAll(getter.callee)) {
      if (!matchAt(DEFINED, source.code, match.index)) readCall(reading, match.index, endOf(match) - 1, getter);
    }
  }
  language.scan?.(source, facts);

  const calls = visible.filter((item) => readUses(reading, item)).map(({ accessor }) => accessor.name);
  const own = new Map<string, Accessor>();
  // The list grows as it is walked: a wrapper's callers may be wrappers too.
  for (const accessor of facts.accessors) {
    const isFunction = accessor.kind === "function";
    const id = isFunction
      ? `${accessor.name}(${accessor.prefix}#${accessor.keyIndex}${accessor.suffix})`
      : accessor.name;
    if (accessor.name === "" || own.has(id) || own.size === MAX_ACCESSORS) continue;
    own.set(id, accessor);
    const receiver = !isFunction ? /^(?:|this|self)$/ : /env/i.test(accessor.name) ? undefined : OWN_RECEIVER;
    const item = { accessor, local: accessor.name, receiver };
    if (readUses(reading, item, isFunction ? accessor.offset : undefined)) calls.push(accessor.name);
  }

  if (facts.dynamic.some(({ prefix, suffix }) => prefix + suffix === "")) readLabelled(reading);

  const locate = locator(source);
  const reads = withoutGuarded(facts.reads).sort((a, b) => a.offset - b.offset);
  // A copy, since every name is a slice that would keep the file's whole text alive.
  return structuredClone({
    reads: reads.map((read) => ({ ...read, ...locate(read.offset) })),
    dynamic: facts.dynamic.map((read) => ({ ...read, ...locate(read.offset) })),
    mounts: facts.mounts,
    writes: facts.writes,
    accessors: [...own.values()].map((item) => ({ ...item, ...locate(item.kind === "function" ? item.offset : 0) })),
    calls,
  });
}
