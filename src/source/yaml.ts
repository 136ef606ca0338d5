import { Composer, CST, Lexer, Parser } from "yaml";
import {
  parseDocument,
  parseDocuments,
  readDocument,
  Refusal,
  tooDeep,
  tooManyTokens,
  type Document,
  type Located,
  type Parsed,
  type Reporter,
} from "./document.js";
import { LIMITS } from "./limits.js";
import type { Problem } from "./problem.js";
import type { Tree } from "./tree.js";
import { syntaxRefusal } from "./yaml-errors.js";
import { valueReader, type YamlOptions } from "./yaml-values.js";

/** What the lexer adds to the text. */
const MARKERS = new Set([CST.DOCUMENT, CST.FLOW_END, CST.SCALAR]);

export function readYaml(tree: Tree, file: string, options?: YamlOptions): Promise<Parsed | undefined> {
  return readDocument(tree, file, (_, text) => parseYaml(file, text, options));
}

/** An empty file is the value null. */
export function parseYaml(file: string, text: string, options: YamlOptions = {}): Parsed {
  return parseDocument(file, text, (clean, report) => {
    const [first, second] = parseAll(clean, report, options).filter((root) => root.value !== null);
    if (!second) return first ?? { value: null, offset: 0 };
    const fix = "Remove the `---` above this line, or move what follows it to a file of its own.";
    throw new Refusal("The file holds more than one YAML document.", fix, second.offset);
  });
}

export function parseYamlStream(
  file: string,
  text: string,
  options: YamlOptions = {},
): { documents: Document[]; problems: Problem[] } {
  return parseDocuments(file, text, (clean, report) => parseAll(clean, report, options));
}

function parseAll(text: string, report: Reporter, options: YamlOptions): Located[] {
  if (text.length > LIMITS.tokens) countTokens(text);
  // The library's check for duplicate keys is quadratic, and its aliases are too, so `valueReader` does both.
  const composer = new Composer({ uniqueKeys: false, merge: false, schema: "core", resolveKnownTags: false });
  const read = valueReader(report, options);
  const roots: Located[] = [];
  // The library makes an Error for every fault, and a stack trace for each would fill the memory.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    for (const document of composer.compose(tokens(text), true, text.length)) {
      // Later errors mostly follow from the first.
      const [error] = document.errors;
      if (error) throw syntaxRefusal(error, text);
      roots.push(read(document.contents));
    }
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
  return roots;
}

/** Refuses a file that is too long before parsing it fills the memory. */
function countTokens(text: string): void {
  let count = 0;
  let offset = 0;
  for (const lexeme of new Lexer().lex(text)) {
    if (MARKERS.has(lexeme)) continue;
    if (!lexeme.startsWith(" ") || lexeme.includes("\n")) count++;
    // The lines and escapes inside one value are handled one by one too.
    for (let at = 1; at < lexeme.length; at++) if (lexeme[at] === "\n" || lexeme[at] === "\\") count++;
    if (count > LIMITS.tokens) throw tooManyTokens(offset);
    offset += lexeme.length;
  }
}

/** Feeds the parser by hand, to stop at once where the nesting is too deep or the text is not YAML. */
function* tokens(text: string): Generator<CST.Token> {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      yield token;
      if (token.type === "error") return;
    }
    if (parser.stack.length > LIMITS.nesting + 2) throw tooDeep(parser.offset);
  }
  yield* parser.end();
}
