import { ParseError, parseTOML, type AST } from "toml-eslint-parser";
import { mapping, parseDocument, readDocument, Refusal, sequence, tooDeep, tooManyTokens } from "./document.js";
import type { Located, Parsed } from "./document.js";
import { formatCount, LIMITS } from "./limits.js";
import type { Tree } from "./tree.js";

/** TOML adds to a table from many places, so tables stay open until the file ends. */
interface Table {
  offset: number;
  isList: boolean;
  members: Map<string, Table | Located>;
}

const TOKEN = /("""|''')[^]*?(?:\1|$)|"[^"\n]*"?|'[^'\n]*'?|#.*|[\w-]+|\S/g;

export function readToml(tree: Tree, file: string): Promise<Parsed | undefined> {
  return readDocument(tree, file, parseToml);
}

/** Dates and times are given as text. */
export function parseToml(file: string, text: string): Parsed {
  return parseDocument(file, text, (clean) => close(tableOf(syntaxTree(clean).body[0].body, 0, 0)));
}

/** Refuses a file that is past a limit, which the parser would take long to do. */
function survey(text: string): void {
  let depth = 0;
  let count = 0;
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    if (token === "[" || token === "{") depth++;
    if (token === "]" || token === "}") depth--;
    if (depth > LIMITS.nesting) throw tooDeep(index);
    if (++count > LIMITS.tomlTokens) throw tooManyTokens(index, LIMITS.tomlTokens);
    if (token.length > LIMITS.tomlValueLength) throw tooLong(index);
  }
}

function tooLong(offset: number): Refusal {
  const message = `A value is longer than the limit of ${formatCount(LIMITS.tomlValueLength)} characters.`;
  return new Refusal(message, "Move it to a file of its own.", offset);
}

function syntaxTree(text: string): AST.TOMLProgram {
  survey(text);
  try {
    return parseTOML(text, { tomlVersion: "1.1" });
  } catch (error) {
    if (error instanceof RangeError) throw tooLong(0);
    if (!(error instanceof ParseError)) throw error;
    const cause = error.message.charAt(0).toLowerCase() + error.message.slice(1).replace(/\.$/, "");
    const fix = 'Write each setting once, as `key = "value"`, and close every quote and bracket.';
    throw new Refusal(`This is not valid TOML: ${cause}.`, fix, error.index);
  }
}

function tableOf(body: readonly (AST.TOMLKeyValue | AST.TOMLTable)[], offset: number, depth: number): Table {
  const root: Table = { offset, isList: false, members: new Map() };
  const assign = (prefix: readonly (string | number)[], { key, value, range: [start] }: AST.TOMLKeyValue) => {
    const path = [...prefix, ...key.keys.map((part) => (part.type === "TOMLBare" ? part.name : part.value))];
    const located = locate(value, start, depth + path.length);
    open(root, path.slice(0, -1), start).members.set(String(path.at(-1)), located);
  };
  for (const node of body) {
    if (node.type === "TOMLKeyValue") {
      assign([], node);
      continue;
    }
    open(root, node.resolvedKey, node.range[0]);
    for (const pair of node.body) assign(node.resolvedKey, pair);
  }
  return root;
}

function open(root: Table, path: readonly (string | number)[], offset: number): Table {
  if (path.length > LIMITS.nesting) throw tooDeep(offset);
  return path.reduce((parent, key, index) => {
    const known = parent.members.get(String(key));
    if (known && "members" in known) return known;
    const table: Table = { offset, isList: typeof path[index + 1] === "number", members: new Map() };
    parent.members.set(String(key), table);
    return table;
  }, root);
}

function locate(node: AST.TOMLContentNode, offset: number, depth: number): Located {
  if (depth > LIMITS.nesting) throw tooDeep(offset);
  if (node.type === "TOMLInlineTable") return close(tableOf(node.body, offset, depth));
  if (node.type === "TOMLArray")
    return sequence(
      offset,
      node.elements.map((item) => locate(item, item.range[0], depth + 1)),
    );
  return { value: "datetime" in node ? node.datetime : node.value, offset };
}

function close({ offset, isList, members }: Table): Located {
  const children = new Map(Array.from(members, ([key, member]) => [key, "members" in member ? close(member) : member]));
  return isList ? sequence(offset, [...children.values()]) : mapping(offset, children);
}
