import type { Place } from "../../report/finding.js";
import { isList, isMapping, valueAt, type Document } from "../../source/document.js";
import type { Tree } from "../../source/tree.js";

/** What some files give a deployment. Only names are kept. */
export interface Supply {
  names: string[];
  /** Sources that may set more. `what` completes "it may come from". */
  unknown?: Unknown[];
  /** Where one more variable would be written. */
  at?: Place;
}

export interface Unknown {
  what: string;
  at: Place;
  /** It can only set names that start with this. */
  prefix?: string;
  /** It holds what may not be written in a file, and nothing else. */
  secretsOnly?: true;
}

export interface SourceContext {
  tree: Tree;
  environment: string;
}

/** One kind of deployment file. It is given all of an environment's documents at once, as they refer to each other. */
export interface SourceKind {
  recognises(document: Document): boolean;
  read(documents: readonly Document[], context: SourceContext): Supply[] | Promise<Supply[]>;
}

/** A value in a document. These files are other tools' to validate, so whatever has another shape counts as absent. */
export interface Node {
  document: Document;
  path: readonly PropertyKey[];
  value: unknown;
}

export function rootOf(document: Document): Node {
  return { document, path: [], value: document.value };
}

export function child({ document, path, value }: Node, ...keys: PropertyKey[]): Node {
  return { document, path: [...path, ...keys], value: valueAt(value, keys) };
}

export function keysOf(node: Node, ...keys: PropertyKey[]): string[] {
  const value = valueAt(node.value, keys);
  return isMapping(value) ? Object.keys(value) : [];
}

/** The items of a list, or the values of a mapping. */
export function membersOf(node: Node, ...keys: PropertyKey[]): Node[] {
  const parent = child(node, ...keys);
  return (isList(parent.value) ? [...parent.value.keys()] : keysOf(parent)).map((key) => child(parent, key));
}

export function textOf(node: Node, ...keys: PropertyKey[]): string | undefined {
  const value = valueAt(node.value, keys);
  return typeof value === "string" ? value : undefined;
}

export function placeOf(node: Node, ...keys: PropertyKey[]): Place {
  return node.document.at([...node.path, ...keys]);
}

/** The names in a mapping, or in a list of `NAME` and `NAME=value`. */
export function namesIn(node: Node, ...keys: PropertyKey[]): string[] {
  if (!isList(valueAt(node.value, keys))) return keysOf(node, ...keys);
  return membersOf(node, ...keys).flatMap((item) => textOf(item)?.split("=", 1) ?? []);
}
