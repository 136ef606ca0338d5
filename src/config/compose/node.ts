import type { Place } from "../../report/finding.js";

/** A value of a Compose file that remembers where it was written, through every merge. */
export interface Node {
  at: Place;
  value: string | null | Node[] | Map<string, Node>;
  /** Text as typed, where interpolation changed it. */
  typed?: string;
  /** It holds a variable that has no value yet, so nothing can be said against it. */
  unknown?: boolean;
  /** `!reset` or `!override`. */
  tag?: string;
}

export type Path = readonly PropertyKey[];

/** `describe` gives the place of the value at a path, and may replace its text. */
export function toNode(
  value: unknown,
  describe: (path: Path, text?: string) => Partial<Node> & { at: Place },
  path: Path = [],
): Node {
  if (typeof value === "string" || typeof value === "number" || typeof value === "boolean") {
    return { value: String(value), ...describe(path, String(value)) };
  }
  if (typeof value !== "object" || value === null) return { value: null, ...describe(path) };
  const child = (key: PropertyKey, item: unknown) => toNode(item, describe, [...path, key]);
  const children = Array.isArray(value)
    ? value.map((item, index) => child(index, item))
    : new Map(Object.entries(value).map(([key, item]) => [key, child(key, item)]));
  return { value: children, ...describe(path) };
}

export function get(node: Node | undefined, ...keys: string[]): Node | undefined {
  return keys.reduce((parent, key) => (parent?.value instanceof Map ? parent.value.get(key) : undefined), node);
}

export function text(node: Node | undefined, ...keys: string[]): string | undefined {
  const value = get(node, ...keys)?.value;
  return typeof value === "string" ? value : undefined;
}

/** Undefined where it is not given. Compose takes the words of YAML 1.1 too. */
export function flag(node: Node | undefined, ...keys: string[]): boolean | undefined {
  const value = text(node, ...keys);
  return value === undefined ? undefined : /^(true|y|yes|on)$/i.test(value);
}

/** A lone value counts as a list of one. */
export function items(node: Node | undefined, ...keys: string[]): Node[] {
  const found = get(node, ...keys);
  if (!found || found.value === null) return [];
  return Array.isArray(found.value) ? found.value : [found];
}

export function entries(node: Node | undefined, ...keys: string[]): [string, Node][] {
  const value = get(node, ...keys)?.value;
  return value instanceof Map ? [...value] : [];
}

/** A mapping in the place of `origin`. Text becomes a node there, and undefined is left out. */
export function mapping(origin: Node, fields: Iterable<readonly [string, Node | string | null | undefined]>): Node {
  const { at, unknown, typed } = origin;
  const value = new Map<string, Node>();
  for (const [key, field] of fields) {
    if (field === undefined) continue;
    value.set(key, typeof field === "string" || field === null ? { at, unknown, typed, value: field } : field);
  }
  return { ...origin, value };
}

/** A copy of a mapping with some of its fields changed. Anything else stays as it is. */
export function change(node: Node, changes: Record<string, (field: Node) => Node | undefined>): Node {
  if (!(node.value instanceof Map)) return node;
  const byKey = new Map(Object.entries(changes));
  return mapping(
    node,
    entries(node).map(([key, field]) => [key, byKey.has(key) ? byKey.get(key)?.(field) : field]),
  );
}

/** A copy of a list or a mapping with each of its members changed. */
export function changeEach(node: Node, changeOne: (member: Node) => Node): Node {
  if (Array.isArray(node.value)) return { ...node, value: node.value.map(changeOne) };
  if (!(node.value instanceof Map)) return node;
  return mapping(
    node,
    entries(node).map(([key, member]) => [key, changeOne(member)]),
  );
}
