import { Composer, Lexer, Parser, type CST } from "yaml";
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
  // The library's check for duplicate keys is quadratic, and its aliases are too, so `valueReader` does both.
  const composer = new Composer({ uniqueKeys: false, merge: false, schema: "core", resolveKnownTags: false });
  const read = valueReader(report, options);
  const roots: Located[] = [];
  for (const document of composer.compose(tokens(text), true, text.length)) {
    // Later errors mostly follow from the first.
    const [error] = document.errors;
    if (error) throw syntaxRefusal(error, text);
    roots.push(read(document.contents));
  }
  return roots;
}

/** Feeds the parser by hand, so that a file past a limit is refused before it fills the memory. */
function* tokens(text: string): Generator<CST.Token> {
  const parser = new Parser();
  let count = 0;
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    if (parser.stack.length > LIMITS.nesting + 2) throw tooDeep(parser.offset);
    if (++count > LIMITS.tokens) throw tooManyTokens(parser.offset);
  }
  yield* parser.end();
}
