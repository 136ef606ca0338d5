import type { VariableType } from "../../contract/model.js";
import { after, blockEnd, codeIn, literalAt, matchAt, type Range } from "./expression.js";
import type { Language, Source, Usage } from "./model.js";

export const FAILS =
  /\b(?:throw|raise|panic|abort|die|exit|Exit|bail|fail|Fatal\w*|Panic\w*|Errorf|errors\.New)\b|\berror\("/;
const NOTHING = /^\s*(?:(?:null|nil|None|undefined|NULL)\b|""(?!"))/;
/** Code that passes a value on unchanged, as far as its absence goes. */
const PASSES_ON = /^(?:!(?![=!])| as \w+|[?&]?\.(?:trim|strip|presence|to_s|[a-zA-Z]*[lL]ower\w*)(?:\(\))?)*/;
const TRIMS = /(?<=\b(strings\.(?:TrimSpace|ToLower)\(|trim\())/y;
const ALTERNATIVE = /^(?:, 10\)|\))?\s*(?:\?\?=?|\|\|=?|\?:|or\b)\s*/;
const NEGATED = /(?:!|\bnot\s+|\bunless[\s(]+|(?<!!)\b(?:empty|is_nil|IsNullOr\w+)\(|!isset\()$/;
const IS_ABSENT =
  /^(?:\s*(?:===?|is)\s*(?:null\b|nil\b|None\b|undefined\b|false\b|"")|\.(?:nil|blank|empty)\?|\.isNullOr| == "undefined")/;
const COMPARED = /^\s*(?:[!=]==?|=~|&&|\?(?![?:])|(?:is|in|not in|and)\b)|^&\.|^\)?\.(?:present|nil|blank)\?/;
const TESTED =
  /(?:\b(?:if|elif|elsif|unless|while|typeof|match|case|switch|and)[\s(]+|(?:&&|\|\||\?\?|\?:|[!=]==?|\bor)\s*|\b(?:Boolean|bool|isset|ofNullable|\w{0,9}[oO]ptional\w{0,20})\(\s*|!|\bif \w+ :?= )$/;
const ASSERTED = /\b(?:assert\w*(?:\.ok)?|invariant|requireNonNull|requireNotNull|checkNotNull)[\s(]+$/;
/** A call that gives the first of its arguments that has a value. */
const FIRST_OF = /\b(?:cmp\.Or|requireNonNullElse|firstNonNull|defaultIfBlank|defaultIfEmpty)\(\s*$/;
const ASSIGNED = /(?<![\w$])([\w$]+)(?:, *(\w+))?(?: *: *[\w |?]{1,30})? *:?= *$/;

/** `level == "" { level = ` */
const FILLS_IN = /^(\w+)\b[^\n{]{0,20}[{:]\s*\1 = /;

const TYPE_WORDS: readonly (readonly [RegExp, VariableType])[] = [
  [/(?:^|[^a-zA-Z]|env|get)bool|Bool/, "bool"],
  [/(?:^|[^a-zA-Z]|env|get)(?:u?int(?:eger|\d*)|[iu](?:16|32|64|size)|to_i)\b|Int(?:eger|\d*)(?![a-z])|Atoi/, "int"],
  [/(?:^|[^a-zA-Z]|env|get)(?:float|num(?:ber)?\b|to_f\b)|Float|Number/, "number"],
  [/\bport\(/, "port"],
  [/\burl\(|\buri\(|Url\b(?<=(?:Http|Any)Url)|Dsn\b/, "url"],
  [/\bemail\(|EmailStr/, "email"],
];

/** The type that a converter, a validator or an annotation speaks of. */
export function typeIn(code: string): VariableType | undefined {
  return TYPE_WORDS.find(([pattern]) => pattern.test(code))?.[1];
}

/** What it means that the expression at `offset` stands in for an unset variable. */
export function defaultAt(source: Source, offset: number): Usage {
  const code = source.code.slice(offset, offset + 200);
  if (FAILS.exec(code.replace(/^[\s({]+(?:\) *=> *\{\s*)?/, ""))?.index === 0) return { need: "required" };
  return NOTHING.test(code) ? { need: "optional" } : { need: "default", fallback: literalAt(source, offset) };
}

/** The usage that a `default` option in a range gives, if there is one. */
export function defaultIn(source: Source, range: Range, option: RegExp): Usage | undefined {
  const offset = after(source, range, option);
  return offset === undefined ? undefined : defaultAt(source, offset);
}

/** A test for absence makes a variable required when failing is what it leads to. */
export function whenAbsent(source: Source, test: Range): Usage {
  const lead = source.code.slice(Math.max(0, test.start - 200), test.start);
  const line = lead.slice(lead.lastIndexOf("\n") + 1);
  const consequence = codeIn(source, { start: test.end, end: blockEnd(source.code, test.start, 400) });
  const [condition = ""] = consequence.split(/[\n{]/, 1);
  const [branch = ""] = consequence.split(/\belse\b|\}|\bif\b|\breturn\b(?!.*(?:Errorf|errors\.New))/, 1);
  const conditional = /&&|\band\b/.test(line + condition);
  // The absent names are often gathered first, to fail once for all.
  const isGathered = /\bmissing\w* =/i.test(lead) && FAILS.test(source.code.slice(test.end, test.end + 300));
  if (!conditional && (isGathered || FAILS.test(line + branch))) return { need: "required" };
  const filled = FILLS_IN.exec(source.code.slice(test.start, test.start + 200));
  return filled ? defaultAt(source, test.start + filled[0].length) : { need: "optional" };
}

function surroundings({ code }: Source, range: Range) {
  const following = code.slice(range.end, range.end + 200);
  const skipped = PASSES_ON.exec(following)?.[0].length ?? 0;
  return {
    before: code.slice(Math.max(0, range.start - 60), range.start).replace(/\b(?:this|self)\.$/, ""),
    next: following.slice(skipped),
    end: range.end + skipped,
  };
}

function usageInPlace(source: Source, range: Range): Usage | undefined {
  const { before, next, end } = surroundings(source, range);
  const isConverted = /(?<![\w.])(?:int|float)\($/.test(before) && next.startsWith(")");
  if (isConverted || ASSERTED.test(before)) return { need: "required" };
  if (FIRST_OF.test(before) && next.startsWith(",")) return defaultAt(source, end + 1);
  if (!before.endsWith("!!") && (NEGATED.test(before) || IS_ABSENT.test(next))) return whenAbsent(source, range);
  const alternative = ALTERNATIVE.exec(next);
  if (alternative && !/\bif[\s(]+$/.test(before)) return defaultAt(source, end + alternative[0].length);
  const isTested = COMPARED.test(next) || TESTED.test(before) || source.code.startsWith(".presence", range.end);
  return isTested ? { need: "optional" } : undefined;
}

/** `const key = process.env.KEY` says nothing yet; the first thing done with `key` does. */
export function usageOfLocal(source: Source, range: Range, local: string): Usage | undefined {
  const rest = source.code.slice(range.end, range.end + 600);
  const use = [...rest.matchAll(/(?<![\w$.])[\w$]+/g)].find((word) => word[0] === local);
  if (!use) return undefined;
  const start = range.end + use.index;
  return usageInPlace(source, { start, end: start + local.length });
}

/** The read, with a call around it that only trims it. */
function withTrimming({ code }: Source, range: Range): Range {
  const call = code[range.end] === ")" ? matchAt(TRIMS, code, range.start)?.[1] : undefined;
  return call === undefined ? range : { start: range.start - call.length, end: range.end + 1 };
}

/** What the code around a read says of it. `plain` is what the read does by itself. */
export function usageAround(source: Source, language: Language, read: Range, plain: Usage): Usage {
  const range = withTrimming(source, read);
  const { before, next, end } = surroundings(source, range);
  const converter = /[\w.]{1,30}[()] ?$/.exec(before)?.[0] ?? "";
  const type = plain.type ?? typeIn(`${converter} ${/^\.[\w:<>]+/.exec(next)?.[0] ?? ""}`);
  if (plain.need === "default") return { ...plain, type };

  for (const [idiom, need] of language.idioms ?? []) {
    const match = idiom.exec(source.code.slice(range.end, end + 200));
    // What an optional read is then checked for is some other failure.
    if (match && !(need === "required" && plain.need === "optional"))
      return { ...(need === "default" ? defaultAt(source, range.end + match[0].length) : { need }), type };
  }
  if (plain.need === "required") return { ...plain, type };
  const assigned = ASSIGNED.exec(before);
  const local = assigned?.[2] ?? assigned?.[1];
  const usage = usageInPlace(source, range) ?? (local === undefined ? undefined : usageOfLocal(source, range, local));
  return { ...(usage ?? plain), type };
}

export function isWrite(source: Source, range: Range): boolean {
  return (
    /^\s*=(?![=>~])/.test(source.code.slice(range.end, range.end + 20)) ||
    /\b(?:delete\s+|del\s+|unset\()$/.test(source.code.slice(Math.max(0, range.start - 12), range.start))
  );
}
