import type { Catalogue, SchemaObject } from "./model.js";

/** An object on both sides, or on one. `table` is its table's name, as it is after the change. */
export interface Pair {
  before?: SchemaObject;
  after?: SchemaObject;
  table?: string;
}

/**
 * Matches the objects of two catalogues. Where the second grew out of the first (`sameDatabase`), ids tell a rename
 * from a drop. What belongs to a table that was added or dropped is left out.
 */
export function pairObjects(before: Catalogue, after: Catalogue, sameDatabase: boolean): Pair[] {
  const [beforeParts, afterParts] = [byTable(before), byTable(after)];
  return match(beforeParts.get(null), afterParts.get(null), sameDatabase).flatMap((pair) => {
    if (!pair.before || !pair.after) return [pair];
    const table = pair.after.name;
    const parts = match(beforeParts.get(pair.before.id), afterParts.get(pair.after.id), sameDatabase);
    return [pair, ...parts.map((part) => ({ ...part, table }))];
  });
}

function byTable(catalogue: Catalogue): Map<string | null, SchemaObject[]> {
  const groups = new Map<string | null, SchemaObject[]>();
  for (const object of catalogue) {
    const group = groups.get(object.table) ?? [];
    group.push(object);
    groups.set(object.table, group);
  }
  return groups;
}

function match(before: Catalogue = [], after: Catalogue = [], sameDatabase: boolean): Pair[] {
  const byName = ({ kind, name }: SchemaObject) => `${kind} ${name}`;
  const byId = ({ id }: SchemaObject) => id;
  const unmatched = new Set(before);
  const partners = new Map<SchemaObject, SchemaObject>();
  for (const keyOf of sameDatabase ? [byId, byName] : [byName]) {
    const candidates = new Map([...unmatched].map((object) => [keyOf(object), object]));
    for (const object of after) {
      const partner = partners.has(object) ? undefined : candidates.get(keyOf(object));
      if (partner && unmatched.delete(partner)) partners.set(object, partner);
    }
  }
  return [
    ...after.map((object) => ({ before: partners.get(object), after: object })),
    ...[...unmatched].map((object) => ({ before: object })),
  ];
}
