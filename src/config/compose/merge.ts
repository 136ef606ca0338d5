import { entries, mapping, text, type Node } from "./node.js";

const REPLACED = new Set(["command", "entrypoint", "test"]);

/** Compose's rules for an override and for `extends`: mappings merge, lists join, and a mount replaces one at its target. */
export function merge(base: Node | undefined, addition: Node, key = ""): Node | undefined {
  if (addition.tag === "!reset") return undefined;
  const earlier = addition.tag === "!override" || REPLACED.has(key) ? undefined : base;

  if (addition.value instanceof Map) {
    const fields = new Map<string, Node | undefined>(entries(earlier));
    // Below these sections, keys are the author's own names, which may well be `test`.
    const namesOwn = key === "services";
    for (const [name, field] of addition.value) fields.set(name, merge(fields.get(name), field, namesOwn ? "" : name));
    return mapping({ ...addition, at: earlier?.at ?? addition.at }, fields);
  }
  if (Array.isArray(addition.value)) {
    const joined = [...(Array.isArray(earlier?.value) ? earlier.value : []), ...addition.value];
    const identity = (item: Node) => (key === "volumes" ? text(item, "target") : text(item)) ?? item;
    const kept = joined.filter(({ tag }) => tag !== "!reset");
    return { ...addition, value: [...new Map(kept.map((item) => [identity(item), item])).values()] };
  }
  return addition.value === null && earlier && typeof earlier.value !== "string" ? earlier : addition;
}
