import { bracketed, codeIn, matchAt, stringAt, trimmed, type Range } from "./expression.js";
import { FILLER } from "./lexer.js";
import type { Source } from "./model.js";
import type { Definition, Scope } from "./scope.js";

/** The name that an expression gives: `prefix` alone, or `prefix`, something computed, and `suffix`. */
export interface Key {
  prefix: string;
  suffix: string;
  computed?: Computed;
}

interface Computed {
  /** Where the computed part is a single identifier. */
  identifier?: string;
  /** The function of which that is a parameter. */
  owner?: Definition | undefined;
  upperCases?: boolean;
  /** It is spelt like a constant, unlike a local `key`, which is not the `key` that some other file assigns. */
  mayBeConstant?: boolean;
}

type Part = string | Computed;

const MAX_DEPTH = 3;
const CONSTANT = /(?:^|[.:>])(?:[A-Z]|env[A-Z])|Env/;
const JOIN = /\s*(?:\+|<>|\.(?![a-zA-Z_]))\s*/y;
const FORMAT = /^&?(?:fmt\.Sprintf|format!|sprintf|[sS]tring\.[fF]ormat)\(\s*(?=")|^(?="§*"\s*(?:%|\.format\())/;
const UPPER_CASES =
  /\.(?:toUpperCase|upper|upcase|to_uppercase|uppercase|ToUpper)(?:\(\))?$|^(?:strings\.ToUpper|strtoupper|String\.upcase)\(|\)$/g;
const NOISE =
  /^(?:[&@]|\w+ *[:=] +|\w+=)|(?: as [\w. ]+|!|\.(?:to_s|value|as_str\(\)|as_ref\(\)|toString\(\)))(?=$|\.)/g;

function expressionParts(source: Source, scope: Scope, range: Range, depth: number): Part[] {
  const written = codeIn(source, range).trim().replace(NOISE, "");
  const upperCases = /upper|upcase/i.test(written);
  const path = upperCases ? written.replace(UPPER_CASES, "") : written;
  if (!/^[\w$]+(?:(?:\.|::|->)[\w$]+)*$/.test(path)) return [{}];

  const identifier = /[\w$]+$/.exec(path)?.[0] ?? path;
  const isLocal = identifier === path;
  const owner = isLocal ? scope.functionWith(identifier, range.start) : undefined;
  if (owner) return [{ identifier, owner, upperCases }];
  // `options.name` is not whichever `name` the file happens to assign.
  if (!isLocal && !CONSTANT.test(path)) return [{}];
  const isLooped = isLocal && scope.loopValues(identifier, range.start).length > 0;
  const value = isLooped || depth === MAX_DEPTH ? undefined : scope.assignment(identifier, range.start);
  if (!value) return [{ identifier, upperCases, mayBeConstant: CONSTANT.test(path) }];
  const parts = partsOf(source, scope, value, depth + 1);
  return parts.map((part) => (upperCases && typeof part === "string" ? part.toUpperCase() : part));
}

function formatParts(source: Source, scope: Scope, range: Range, start: number, depth: number): Part[] {
  const [prefix = "", ...rest] = (stringAt(source, start) ?? "{}").split(/%[sdv]|\{\w*\}/);
  const argument = /([\w$]+)\)?$/.exec(codeIn(source, range));
  const isSingle = argument && rest.length === 1;
  const middle = isSingle
    ? expressionParts(
        source,
        scope,
        { start: range.start + argument.index, end: range.start + argument.index + (argument[1]?.length ?? 0) },
        depth,
      )
    : [{}];
  return [prefix, ...middle, rest.at(-1) ?? ""];
}

function partsOf(source: Source, scope: Scope, untrimmed: Range, depth: number): Part[] {
  const { code, text } = source;
  const range = trimmed(code, untrimmed);
  const format = FORMAT.exec(codeIn(source, range));
  if (format) return formatParts(source, scope, range, range.start + format[0].length, depth);

  const parts: Part[] = [];
  let offset = range.start + (/^(?:\w+ *[:=] *|&)(?=")/.exec(codeIn(source, range))?.[0].length ?? 0);
  while (offset < range.end) {
    const start = offset;
    if (code[offset] === '"') {
      for (offset++; offset < range.end && code[offset] !== '"';) {
        const from = offset;
        if (code[offset] === "(") {
          offset = bracketed(code, from).end;
          parts.push(...expressionParts(source, scope, { start: from + 1, end: offset - 1 }, depth));
        } else if (code[offset] === FILLER) {
          while (code[offset] === FILLER) offset++;
          // PHP and Kotlin interpolate a bare `$name`.
          parts.push(
            ...text
              .slice(from, offset)
              .split(/(\$\w+)/)
              .map((part) => (part.startsWith("$") ? {} : part)),
          );
        } else offset++;
      }
      offset++;
      if (/^(?: as const|\.freeze|\.to_string\(\))?$/.test(code.slice(offset, range.end))) break;
    } else {
      while (offset < range.end && !matchAt(JOIN, code, offset)) {
        offset = "([".includes(code.charAt(offset)) ? bracketed(code, offset).end : offset + 1;
      }
      parts.push(...expressionParts(source, scope, { start, end: offset }, depth));
    }
    offset += matchAt(JOIN, code, offset)?.[0].length ?? 0;
  }
  return parts;
}

/** Works out as much of a name as the file tells, through concatenation, interpolation, locals and constants. */
export function keyOf(source: Source, scope: Scope, range: Range): Key {
  if (range.end - range.start > 300) return { prefix: "", suffix: "", computed: {} };
  const parts = partsOf(source, scope, range, 0);
  const literal = (some: Part[]) => some.filter((part) => typeof part === "string").join("");
  const [computed, ...others] = parts.filter((part) => typeof part !== "string");
  if (!computed) return { prefix: literal(parts), suffix: "" };
  return {
    prefix: literal(parts.slice(0, parts.indexOf(computed))),
    suffix: literal(parts.slice(parts.indexOf(others.at(-1) ?? computed))),
    computed: others.length === 0 ? computed : {},
  };
}
