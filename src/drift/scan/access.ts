import { bracketed, codeIn, endOf, matchAt, stringAt, stringsIn, type Range } from "./expression.js";
import { keyOf, type Key } from "./key.js";
import type { Facts, Getter, Language, Need, Source, Usage, Wrapper } from "./model.js";
import { isName, isUpperName } from "./names.js";
import type { Definition, Scope } from "./scope.js";
import { defaultAt, defaultIn, FAILS, isWrite, typeIn, usageAround, whenAbsent } from "./usage.js";

/** One file being read, and what has been found in it so far. */
export interface Reading {
  source: Source;
  language: Language;
  scope: Scope;
  facts: Facts;
}

type Form = Pick<Getter, "loose"> & { wrapper?: Wrapper };

const DEFAULT_PARAMETER = /^\$?(?:_?def|fallback|dflt|d$|or$|orElse|otherwise|alt)|[dD]efault/;
const NAMED_DEFAULT = /^(?:default\w*|fallback)\s*[:=]\s*|^\{[^]*\b(?:default\w*|fallback)\s*:\s*/;

/** Such a function reads a variable only to put it back later. */
const SETTER = /^(?:[sS]et|[uU]nset|[wW]ith|[sS]tub|[mM]ock|[rR]estore|[dD]elete)(?:env|[A-Z_]|$)/;
const INSISTING_NAME = /must|requir|throw|assert|!$/i;
const ABSENCE_TEST =
  /\bif[ (]+(?:!\$?\w+|not \w+|\$?\w+ (?:is None|===? (?:null|nil|undefined|false|"")))(?: ?[):{|&]| and\b)(?![\s){:]*return)/;
const CAST = /^(?:bool|int|str|float|list|dict)$/;

function wrapperOf(source: Source, owner: Definition, key: Key, usage: Usage): Wrapper {
  const { name, offset, parameters, body } = owner;
  const keyIndex = parameters.findIndex((parameter) => parameter.name === key.computed?.identifier);
  const code = codeIn(source, body);
  const isFallback = (word: string) => [`?? ${word}`, `|| ${word}`, ` or ${word}`].some((form) => code.includes(form));
  const defaultIndex = parameters.findIndex(
    (parameter, index) => index > keyIndex && (DEFAULT_PARAMETER.test(parameter.name) || isFallback(parameter.name)),
  );
  const fallback = parameters[defaultIndex];
  const ownDefault = fallback && defaultIn(source, fallback, /=\s*/);
  // A body that can fail may only be rejecting a malformed value.
  const failure = FAILS.exec(code)?.index;
  const insists =
    INSISTING_NAME.test(name) ||
    (failure !== undefined && ABSENCE_TEST.test(code.slice(Math.max(0, failure - 200), failure + 100)));
  const passedOn = fallback && usage.need === "default" ? "unknown" : usage.need;
  return {
    kind: "function",
    name,
    offset,
    keyIndex,
    defaultIndex: fallback && defaultIndex,
    prefix: key.prefix,
    suffix: key.suffix,
    upperCases: key.computed?.upperCases ?? false,
    ...(ownDefault?.need === "default" ? ownDefault : { need: insists ? "required" : passedOn }),
    type: typeIn(name),
  };
}

/** Records the read whose name the expression in `range` gives. */
function record({ source, scope, facts }: Reading, range: Range, usage: Usage, form: Form): void {
  const { wrapper, loose } = form;
  const written = keyOf(source, scope, range);
  const spell = (text: string) => (wrapper?.upperCases ? text.toUpperCase() : text);
  const prefix = (wrapper?.prefix ?? "") + spell(written.prefix);
  const suffix = spell(written.suffix) + (wrapper?.suffix ?? "");
  const add = (name: string, offset: number) => {
    if (loose ? isUpperName(name) : isName(name)) facts.reads.push({ ...usage, name, offset });
  };

  const { computed } = written;
  if (!computed) {
    add(prefix + suffix, range.start);
    return;
  }
  if (computed.owner) {
    if (!SETTER.test(computed.owner.name))
      facts.accessors.push(wrapperOf(source, computed.owner, { prefix, suffix, computed }, usage));
    return;
  }
  const table = /^([\w$]+)\[/.exec(codeIn(source, range))?.[1];
  const values = table
    ? scope.tableValues(table, range.start)
    : scope.loopValues(computed.identifier ?? "", range.start);
  for (const { value, offset } of values) add(prefix + value + suffix, offset);
  if (values.length > 0 || !/^\w*$/.test(prefix + suffix)) return;
  const constant = computed.mayBeConstant ? { constant: { name: computed.identifier ?? "", usage } } : {};
  facts.dynamic.push({ prefix, suffix, offset: range.start, ...constant });
}

const RUBY_BLOCK = /\s?(?:\{|do\b)(?: *\|\w+\|)?\s*/y;

/** A call from `start` whose bracket opens at `open`: a getter of the language's, or a wrapper of the project's. */
export function readCall(reading: Reading, start: number, open: number, callee: Omit<Getter, "callee"> | Wrapper) {
  const { source, language } = reading;
  const { items, end } = bracketed(source.code, open);
  const wrapper = "kind" in callee ? callee : undefined;
  const getter = "kind" in callee ? undefined : callee;
  const key = items[wrapper?.keyIndex ?? 0];
  if (!key) return;

  const positional = items[wrapper ? (wrapper.defaultIndex ?? -1) : getter?.namedDefault ? -1 : 1];
  const isPlain =
    positional &&
    !CAST.test(codeIn(source, positional)) &&
    !/^\w+\s*=(?!=)|^\{\s*\w+:/.test(codeIn(source, positional));
  const block = source.code.endsWith("fetch", open) ? matchAt(RUBY_BLOCK, source.code, end) : null;
  const given =
    items.map((item) => defaultIn(source, item, NAMED_DEFAULT)).find(Boolean) ??
    (isPlain ? defaultAt(source, positional.start) : undefined) ??
    (block ? defaultAt(source, endOf(block)) : undefined);
  const type = wrapper?.type ?? typeIn(source.code.slice(start, open));
  const isDemanded = items.some((item) => /\brequired *[:=] *[tT]rue/.test(codeIn(source, item)));
  const plain = { ...(given ?? { need: isDemanded ? "required" : callee.need, fallback: wrapper?.fallback }), type };
  const usage = usageAround(source, language, { start, end }, plain);
  record(reading, key, usage, wrapper ? { wrapper, loose: true } : (getter ?? {}));
}

const METHODS: readonly (readonly [RegExp, Need])[] = [
  [/^(?:get|getOrDefault)$/, "unknown"],
  [/^(?:fetch|getOrThrow|getValue)$/, "required"],
  [/^(?:has|hasOwnProperty|key\?|has_key\?|include\?|member\?|containsKey)$/, "optional"],
  [/^setdefault$/, "default"],
];
const MEMBER = /(?:\?\.|!)?\[|\s{0,40}[?!]?\.([A-Za-z_]\w*(?:\?(?=\())?)(\()?/y;
const CONTAINS = /(?<=("§{1,200}") (not )?in )/y;
const PREFIX_TEST = /(?:starts?_?[wW]ith\??\(|HasPrefix\(\w+,)/g;

/** A loop over the whole environment reads whatever prefix it filters by. Without one it merely copies. */
function readWhole({ source, facts }: Reading, range: Range): void {
  for (const test of source.code.slice(range.end, range.end + 300).matchAll(PREFIX_TEST)) {
    const prefix = stringAt(source, range.end + endOf(test));
    if (prefix !== undefined && isName(prefix)) facts.dynamic.push({ prefix, suffix: "", offset: range.start });
  }
}

/** `"NAME" in environment`. */
function readMembership(reading: Reading, range: Range, test: RegExpExecArray, form: Form): void {
  const [, key = "", negation = ""] = test;
  const start = range.start - `${key} ${negation}in `.length;
  const usage: Usage = negation ? whenAbsent(reading.source, { start, end: range.end }) : { need: "optional" };
  record(reading, { start, end: start + key.length }, usage, form);
}

function readMethod(reading: Reading, range: Range, method: string, open: number, form: Form): void {
  const { source, facts } = reading;
  const need = METHODS.find(([names]) => names.test(method))?.[1];
  if (need) readCall(reading, range.start, open, { ...form, need });
  else if (method === "values_at" || method === "slice") {
    for (const { value, offset } of stringsIn(source, { start: open, end: bracketed(source.code, open).end })) {
      if (isUpperName(value)) facts.reads.push({ name: value, offset, need: "unknown" });
    }
  } else readWhole(reading, range);
}

/** `environment.NAME`, or `environment[key]` where `member` ends with the bracket. */
function readMember(reading: Reading, range: Range, member: RegExpExecArray, form: Form): void {
  const { source, language, facts } = reading;
  const [, property] = member;
  const index = property === undefined ? bracketed(source.code, endOf(member) - 1) : undefined;
  const whole = { start: range.start, end: index?.end ?? endOf(member) };
  // Prose between JSX tags.
  if (source.code.startsWith("</", whole.end)) return;
  if (isWrite(source, whole)) {
    const name = property ?? stringAt(source, endOf(member));
    if (name !== undefined) facts.writes.push(name);
    return;
  }
  const usage = usageAround(source, language, whole, { need: language.environment?.index ?? "unknown" });
  if (index?.items[0]) record(reading, index.items[0], usage, form);
  else if (property !== undefined && (!form.loose || isUpperName(property))) {
    facts.reads.push({ ...usage, name: property, offset: range.start });
  }
}

/** Whatever is done with the expression in `range`, which is the whole environment. */
export function readEnvironment(reading: Reading, range: Range, form: Form): void {
  const { source, language } = reading;
  const member = matchAt(MEMBER, source.code, range.end);
  const test = member ? null : matchAt(CONTAINS, source.code, range.start);
  const [, name, call] = member ?? [];
  if (test) readMembership(reading, range, test, form);
  else if (member && name !== undefined && call) readMethod(reading, range, name, endOf(member) - 1, form);
  else if (member && (name === undefined || language.environment?.properties)) readMember(reading, range, member, form);
  else readWhole(reading, range);
}
