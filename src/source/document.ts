import type { Place } from "../report/finding.js";
import { formatCount, LIMITS } from "./limits.js";
import type { Problem } from "./problem.js";
import { cleanText, damage, lineFinder, readText } from "./text.js";
import type { Tree } from "./tree.js";

/** A parsed YAML, JSON or TOML file. */
export interface Document {
  file: string;
  value: unknown;
  /** The line of the key or item at this path, or of the nearest one above it that exists. */
  at(path: readonly PropertyKey[]): Place;
  /** The custom YAML tag on the value at this path, such as `!reset`. */
  tagAt(path: readonly PropertyKey[]): string | undefined;
}

export interface Parsed {
  /** Absent when a problem is an error. */
  document?: Document;
  problems: Problem[];
}

/** A value and where it stands. For a mapping's value, that is where its key stands. */
export interface Located {
  value: unknown;
  offset: number;
  children?: ReadonlyMap<string, Located>;
  items?: readonly Located[];
  tag?: string;
}

export function mapping(offset: number, children: ReadonlyMap<string, Located>): Located {
  let value: Record<string, unknown> = {};
  children.forEach((child, key) => {
    // Assignment is several times faster than `fromEntries`, but would not make `__proto__` an ordinary key.
    if (key === "__proto__") value = { ...value, [key]: child.value };
    else value[key] = child.value;
  });
  return { value, offset, children };
}

export function sequence(offset: number, items: readonly Located[]): Located {
  return { value: items.map((item) => item.value), offset, items };
}

/** Thrown by a parser to give up on a file. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly fix: string,
    readonly offset: number,
  ) {
    super(message);
  }
}

export function tooDeep(offset: number): Refusal {
  return new Refusal(`Values are nested deeper than the limit of ${LIMITS.nesting} levels.`, "Flatten them.", offset);
}

export function tooManyTokens(offset: number, limit: number = LIMITS.tokens): Refusal {
  const message = `The file is longer than the limit of ${formatCount(limit)} keys, values and signs.`;
  return new Refusal(message, "Split the file.", offset);
}

export type Reporter = (level: Problem["level"], offset: number, message: string, fix: string) => void;

export function reportDuplicate(report: Reporter, key: string, offset: number): void {
  const message = `The key ${quoteKey(key)} is given twice, and only the last counts.`;
  report("warning", offset, message, "Remove or rename one of the two.");
}

/** A slip can turn a secret into a key, so only what looks like a name is shown. */
export function quoteKey(key: string): string {
  const isName = /^[\w$./-]{1,64}$/.test(key) && !(key.length >= 16 && /[a-z]/.test(key) && /\d.*\d.*\d/.test(key));
  return isName ? `\`${key}\`` : "on this line";
}

/** What all parsers share: clean text, named damage, refusals, and lines for offsets. */
export function parseDocuments(
  file: string,
  rawText: string,
  parse: (text: string, report: Reporter) => Located[],
): { documents: Document[]; problems: Problem[] } {
  const text = cleanText(rawText);
  const damaged = damage(file, text);
  if (damaged) return { documents: [], problems: [damaged] };

  const lineOf = lineFinder(text);
  const problems: Problem[] = [];
  const counts = { error: 0, warning: 0 };
  const report: Reporter = (level, offset, message, fix) => {
    if (++counts[level] <= LIMITS.problems) problems.push({ level, message, fix, file, line: lineOf(offset) });
  };
  try {
    const roots = parse(text, report);
    return { documents: counts.error > 0 ? [] : roots.map((root) => toDocument(file, root, lineOf)), problems };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    report("error", error.offset, error.message, error.fix);
    return { documents: [], problems };
  }
}

export function parseDocument(file: string, text: string, parse: (text: string, report: Reporter) => Located): Parsed {
  const { documents, problems } = parseDocuments(file, text, (clean, report) => [parse(clean, report)]);
  return { document: documents[0], problems };
}

export async function readDocument(
  tree: Tree,
  file: string,
  parse: (file: string, text: string) => Parsed,
): Promise<Parsed | undefined> {
  const read = await readText(tree, file);
  if (read?.text === undefined) return read;
  const { document, problems } = parse(file, read.text);
  return { document, problems: [...read.problems, ...problems] };
}

function toDocument(file: string, root: Located, lineOf: (offset: number) => number): Document {
  function descend(path: readonly PropertyKey[]): { node: Located; exact: boolean } {
    let node = root;
    for (const key of path) {
      const child = node.items?.[Number(String(key))] ?? node.children?.get(String(key));
      if (!child) return { node, exact: false };
      node = child;
    }
    return { node, exact: true };
  }
  return {
    file,
    value: root.value,
    at: (path) => ({ file, line: lineOf(descend(path).node.offset) }),
    tagAt(path) {
      const { node, exact } = descend(path);
      return exact ? node.tag : undefined;
    },
  };
}

export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function isList(value: unknown): value is unknown[] {
  return Array.isArray(value);
}

/** Undefined when the path leads nowhere. */
export function valueAt(value: unknown, path: readonly PropertyKey[]): unknown {
  return path.reduce((parent, key) => {
    if (isList(parent)) return parent[Number(key)];
    return isMapping(parent) && Object.hasOwn(parent, key) ? parent[String(key)] : undefined;
  }, value);
}
