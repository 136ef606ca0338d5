import { areLetters } from "../source/unicode.js";

interface Group {
  /** Where its translation starts in the output. */
  start: number;
  flags: string;
  atomic: boolean;
  /** Its number, if it captures. */
  capture?: number;
  /** For `(?(1)yes|no)`, until its `|` is met: the test that picks `no`. */
  otherwise?: string;
}

const WORD = String.raw`\p{L}\p{N}_`;
const UNICODE_ESCAPES = new Map([
  ["d", String.raw`\p{Nd}`],
  ["D", String.raw`\P{Nd}`],
  ["w", `[${WORD}]`],
  ["W", `[^${WORD}]`],
  ["b", `(?:(?<=[${WORD}])(?![${WORD}])|(?<![${WORD}])(?=[${WORD}]))`],
  ["B", `(?:(?<=[${WORD}])(?=[${WORD}])|(?<![${WORD}])(?![${WORD}]))`],
]);

const ESCAPE = String.raw`\\(?:[pP]\{[^}]*\}|u\{\w+\}|u\w{4}|U\w{8}|x\w\w|c[A-Za-z]|k<\w+>|0[0-7]{0,2}|[0-3][0-7]{2}|\d\d?|[^])`;
const CLASS = String.raw`\[\^?\]?(?:\\[^]|[^\\\]])*\]`;
const OPENING = String.raw`\(\?(?:#[^)]*\)|P=\w+\)|P?<\w+>|<?[=!]|>|\(\w+\)|[a-zA-Z]*(?:-[a-z]+)?[:)])`;
const QUANTIFIER = String.raw`(?:[*+?]|\{(?:\d+|\d*,\d*)\})[?+]?`;
const TOKEN = new RegExp(`${ESCAPE}|${CLASS}|${OPENING}|${QUANTIFIER}|[^]`, "uy");
const CLASS_ITEM = new RegExp(`(${ESCAPE}|[^])(?:-(${ESCAPE}|[^]))?`, "gu");
const IS_QUANTIFIER = new RegExp(`^${QUANTIFIER}$`);

/**
 * A pattern in Python's or JavaScript's dialect, as an expression that matches whole values. Throws `SyntaxError`.
 * Python's `\d`, `\w` and `\b` know every script; that is slow to compile, and needless for an ASCII value.
 */
export function compilePattern(pattern: string, values: "ascii" | "unicode"): RegExp {
  const output: string[] = [];
  const open: Group[] = [];
  // Groups get names of our own, because each atomic group adds a capture that would shift the numbers.
  const captures: (string | undefined)[] = [];
  let flags = "";
  let atomStart = 0;

  const numberOf = (name: string) => (/^\d/.test(name) ? Number(name) : captures.indexOf(name) + 1);
  const reference = (name: string) => `\\k<g${numberOf(name)}>`;
  const makeAtomic = (start: number, id: number) => {
    output.push(`(?:(?=(?<a${id}>${output.splice(start).join("")}))\\k<a${id}>)`);
  };

  for (let index = 0; index < pattern.length;) {
    TOKEN.lastIndex = index;
    const token = TOKEN.exec(pattern)?.[0] ?? "";
    index += token.length;

    if (token.startsWith("(?#") || (flags.includes("x") && /^\s$/.test(token))) continue;
    if (flags.includes("x") && token === "#") {
      index = pattern.includes("\n", index) ? pattern.indexOf("\n", index) : pattern.length;
    } else if (/^\(\?[a-zA-Z]+\)$/.test(token)) {
      if (output.length > 0) throw new SyntaxError(`flags such as \`${token}\` must come first`);
      flags = changeFlags(flags, token);
    } else if (IS_QUANTIFIER.test(token)) {
      const possessive = token.length > 1 && token.endsWith("+");
      output.push((possessive ? token.slice(0, -1) : token).replace("{,", "{0,"));
      if (possessive) makeAtomic(atomStart, index);
    } else if (token === ")") {
      const group = open.pop();
      if (!group) throw new SyntaxError("it has a `)` without a `(`");
      output.push(group.otherwise === undefined ? ")" : `|${group.otherwise})`);
      if (group.capture !== undefined && pattern.includes("(?(")) {
        output.push(`(?:${output.splice(group.start).join("")}${markAsSet(group.capture)})`);
      }
      if (group.atomic) makeAtomic(group.start, index);
      ({ flags, start: atomStart } = group);
    } else if (token.startsWith("(?(")) {
      const otherwise = isUnset(numberOf(token.slice(3, -1)));
      open.push({ start: output.length, flags, atomic: false, otherwise });
      output.push(`(?:(?!${otherwise})`);
    } else if (token === "|") {
      const group = open.at(-1);
      output.push(`|${group?.otherwise ?? ""}`);
      if (group) group.otherwise = undefined;
    } else if (token.startsWith("(") && !token.startsWith("(?P=")) {
      const group: Group = { start: output.length, flags, atomic: token === "(?>" };
      open.push(group);
      if (token.endsWith(":")) flags = changeFlags(flags, token);
      const name = /<(\w+)>/.exec(token)?.[1];
      if (token === "(" || name !== undefined) group.capture = captures.push(name);
      if (group.capture !== undefined) output.push(`(?<g${group.capture}>`);
      else output.push(/[:>]$/.test(token) ? "(?:" : token);
    } else {
      atomStart = output.length;
      const [, name = /^\\([1-9]\d?)$/.exec(token)?.[1]] = /^(?:\(\?P=|\\k<)(\w+)/.exec(token) ?? [];
      const unicode = values === "unicode" && !flags.includes("a");
      output.push(name === undefined ? atom(token, flags, unicode, foldsByHand(pattern, flags)) : reference(name));
    }
  }
  if (open.length > 0) throw new SyntaxError("it has a `(` without a `)`");
  const ignoresCase = flags.includes("i") && !foldsByHand(pattern, flags);
  return new RegExp(`^(?:${output.join("")})$`, ignoresCase ? "iu" : "u");
}

/** JavaScript has no conditional groups. So a group that took part notes the value's last character... */
function markAsSet(capture: number): string {
  return `(?=[^]*$(?<=(?<m${capture}>[^]?)))`;
}

/** ...and only a note that was never made can match at the value's end. */
function isUnset(capture: number): string {
  return `(?=[^]*$\\k<m${capture}>)`;
}

function changeFlags(flags: string, token: string): string {
  const [on = "", off = ""] = token.slice(2, -1).split("-");
  if (/[^aimsux]/.test(on + off)) throw new SyntaxError(`\`${token}\` has an unknown flag`);
  return (flags + on).replace(/./g, (flag) => (off.includes(flag) ? "" : flag));
}

/** Node 20 has no `(?i:...)`, so where one is used, letters are spelt out in both cases. */
function foldsByHand(pattern: string, flags: string): boolean {
  return flags.includes("i") && /\(\?[a-z-]*i[a-z-]*:/.test(pattern);
}

function atom(token: string, flags: string, unicode: boolean, fold: boolean): string {
  if (token === ".") return flags.includes("s") ? "[^]" : "[^\\n]";
  if (token === "^") return flags.includes("m") ? "(?<=^|\\n)" : "^";
  if (token === "$") return flags.includes("m") ? "(?=\\n|$)" : "(?=\\n?$)";
  if (token === "\\A") return "^";
  if (token === "\\Z" || token === "\\z") return "$";
  if (token === "[") throw new SyntaxError("it has a `[` without a `]`");
  if (token.startsWith("[")) return characterClass(token, unicode, fold);
  const wide = unicode && token.startsWith("\\") ? UNICODE_ESCAPES.get(token.slice(1)) : undefined;
  if (wide !== undefined) return wide;
  return fold && areLetters(token) ? characterClass(`[${token}]`, unicode, fold) : character(token);
}

function characterClass(token: string, unicode: boolean, fold: boolean): string {
  if (token === "[^]") return token;
  const negated = token.startsWith("[^");
  const members: string[] = [];
  const add = (item: string) => {
    if (!unicode || !/^\\[dDwW]$/.test(item)) members.push(character(item));
    else members.push(item === "\\W" ? item : (UNICODE_ESCAPES.get(item.slice(1)) ?? "").replace(/[[\]]/g, ""));
  };
  for (const [, from = "", to] of token.slice(negated ? 2 : 1, -1).matchAll(CLASS_ITEM)) {
    if (to !== undefined && [from, to].some((end) => /^\\[dswp]/i.test(end))) {
      // JavaScript reads the hyphen in `[\w-.]` as itself.
      [from, "-", to].forEach(add);
      continue;
    }
    const cases = fold && areLetters(from + (to ?? "")) ? (["toLowerCase", "toUpperCase"] as const) : [];
    for (const [first, last] of [[from, to], ...cases.map((change) => [from[change](), to?.[change]()])]) {
      if (first === undefined) continue;
      if (last === undefined) add(first);
      else members.push(`${character(first)}-${character(last)}`);
    }
  }
  if (!unicode || !members.includes("\\W")) return `[${negated ? "^" : ""}${members.join("")}]`;
  // A class cannot hold a negated class.
  const rest = `[${members.filter((member) => member !== "\\W").join("")}]`;
  return negated ? `(?:(?!${rest})[${WORD}])` : `(?:${rest}|[^${WORD}])`;
}

/** With the `u` flag, JavaScript refuses the needless escapes and bare brackets that Python allows. */
function character(token: string): string {
  const byCode = (code: number) => `\\u{${code.toString(16)}}`;
  if (token === "\\") throw new SyntaxError("it ends in a backslash");
  if (token === "\\a") return byCode(7);
  if (/^\\[0-7]+$/.test(token)) return byCode(parseInt(token.slice(1), 8));
  if (/^\\U\w{8}$/.test(token)) return byCode(Number(`0x${token.slice(2)}`));
  if (/^\\?[A-Za-z0-9]/.test(token)) return token;
  return byCode(token.codePointAt(token.startsWith("\\") ? 1 : 0) ?? 0);
}
