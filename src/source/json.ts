import { parseTree, printParseErrorCode, visit, type Node, type ParseError } from "jsonc-parser";
import { mapping, parseDocument, readDocument, Refusal, reportDuplicate, sequence } from "./document.js";
import { tooDeep, tooManyTokens, type Located, type Parsed, type Reporter } from "./document.js";
import { LIMITS } from "./limits.js";
import type { Tree } from "./tree.js";

export interface JsonOptions {
  /** The file's own tool allows comments and trailing commas, so they need no warning. */
  comments?: boolean;
}

const CAUSES: Partial<Record<ReturnType<typeof printParseErrorCode>, readonly [cause: string, fix: string]>> = {
  InvalidSymbol: ["a word is not in double quotes", "Put keys and text in straight double quotes."],
  PropertyNameExpected: ["a key is missing", "Add a key in double quotes, or remove the extra comma."],
  ValueExpected: ["a value is missing", "Add the value, or remove the extra comma."],
  ColonExpected: ["a colon is missing", "Put a colon after the key."],
  CommaExpected: ["a comma is missing", "Put a comma after the value before this one."],
  CloseBraceExpected: ["a `{` is not closed", "Add the `}`."],
  CloseBracketExpected: ["a `[` is not closed", "Add the `]`."],
  EndOfFileExpected: ["something follows the end of the value", "Remove it, or the bracket that closes too early."],
  UnexpectedEndOfString: ["a quote is not closed", "Close it on the same line."],
  InvalidEscapeCharacter: ["a backslash starts no known escape", "Double the backslash."],
};

export function readJson(tree: Tree, file: string, options?: JsonOptions): Promise<Parsed | undefined> {
  return readDocument(tree, file, (_, text) => parseJson(file, text, options));
}

export function parseJson(file: string, text: string, options: JsonOptions = {}): Parsed {
  return parseDocument(file, text, (clean, report) => {
    const { comment, trailingComma } = survey(clean);
    const root = parseTree(clean, [], { allowTrailingComma: true });
    if (!root) throw new Refusal("The file is empty.", "Write a JSON value in it, or remove it.", 0);
    if (!options.comments && comment !== undefined) {
      report("warning", comment, "JSON has no comments, so other tools may refuse this file.", "Remove the comments.");
    }
    if (!options.comments && trailingComma !== undefined) {
      const message = "JSON allows no trailing comma, so other tools may refuse this file.";
      report("warning", trailingComma, message, "Remove the comma.");
    }
    return locate(root, root.offset, report);
  });
}

/** Refuses a file that is wrong or past a limit before a tree is built, and finds where it first departs from JSON. */
function survey(text: string): { comment?: number; trailingComma?: number } {
  const found: { comment?: number; trailingComma?: number } = {};
  let depth = 0;
  let tokens = 0;
  let comma: number | undefined;
  const token = (offset: number) => {
    comma = undefined;
    if (++tokens > LIMITS.tokens) throw tooManyTokens(offset);
  };
  const open = (offset: number) => {
    token(offset);
    if (++depth > LIMITS.nesting) throw tooDeep(offset);
  };
  const close = (offset: number) => {
    found.trailingComma ??= comma;
    token(offset);
    depth--;
  };
  visit(
    text,
    {
      onObjectBegin: open,
      onArrayBegin: open,
      onObjectEnd: close,
      onArrayEnd: close,
      onLiteralValue: (_, offset) => token(offset),
      onObjectProperty: (_, offset) => token(offset),
      onSeparator(sign, offset) {
        token(offset);
        if (sign === ",") comma = offset;
      },
      onComment: (offset) => void (found.comment ??= offset),
      onError(error: ParseError["error"], offset) {
        const [cause, fix] = CAUSES[printParseErrorCode(error)] ?? ["a value is malformed", "Correct the value."];
        throw new Refusal(`This is not valid JSON: ${cause}.`, fix, offset);
      },
    },
    { allowTrailingComma: true, allowEmptyContent: true },
  );
  return found;
}

function locate(node: Node, offset: number, report: Reporter): Located {
  const members = node.children ?? [];
  if (node.type === "array")
    return sequence(
      offset,
      members.map((item) => locate(item, item.offset, report)),
    );
  if (node.type !== "object") return { value: node.value, offset };
  const children = new Map<string, Located>();
  for (const [key, value] of members.map((property) => property.children ?? [])) {
    if (!key || !value) continue;
    const name = String(key.value);
    if (children.has(name)) reportDuplicate(report, name, key.offset);
    children.set(name, locate(value, key.offset, report));
  }
  return mapping(offset, children);
}
