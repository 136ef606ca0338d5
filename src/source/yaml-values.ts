import { isAlias, isMap, isScalar, isSeq, type Alias, type ParsedNode, type Scalar, type YAMLMap } from "yaml";
import { isMapping, mapping, Refusal, reportDuplicate, sequence, tooDeep } from "./document.js";
import type { Located, Reporter } from "./document.js";
import { formatCount, LIMITS } from "./limits.js";
import { SPECIAL_INDENT, specialSpace } from "./yaml-errors.js";

export interface YamlOptions {
  /** `text` gives every scalar but null as it was typed: `010`, `true`, `1.0`. */
  scalars?: "text";
  /** The custom tags to allow, such as `!reset`. `Document.tagAt` tells where they stand. */
  tags?: readonly string[] | "any";
}

const STANDARD_TAG = /^(!$|tag:yaml\.org,2002:(str|int|float|bool|null|map|seq|merge)$)/;
const CHARACTERS_PER_VALUE = 32;

/** Turns the documents of one file into plain values, with aliases and merges resolved within the limits. */
export function valueReader(report: Reporter, options: YamlOptions): (root: ParsedNode | null) => Located {
  const anchors = new Map<string, { located: Located; size: number; height: number }>();
  /** Values met so far, with each alias counted as all that it stands for. */
  let size = 0;
  let aliased = 0;
  let deepest = 0;

  function read(node: ParsedNode | null, depth: number, offset = node?.range[0] ?? 0): Located {
    if (node === null) return { value: null, offset };
    if (depth > LIMITS.nesting) throw tooDeep(offset);
    if (isAlias(node)) return { ...follow(node, depth), offset };

    const before = { size: size++, deepest };
    deepest = depth;
    let located: Located;
    if (isMap(node)) located = mapping(offset, entries(node, depth));
    else if (isSeq(node))
      located = sequence(
        offset,
        node.items.map((item) => read(item, depth + 1)),
      );
    else located = { value: scalar(node), offset };

    if (node.tag !== undefined && !STANDARD_TAG.test(node.tag)) located.tag = allowed(node.tag, offset);
    if (node.anchor) anchors.set(node.anchor, { located, size: size - before.size, height: deepest - depth });
    deepest = Math.max(deepest, before.deepest);
    return located;
  }

  function scalar({ value, source, tag }: Scalar.Parsed): unknown {
    size += Math.floor(source.length / CHARACTERS_PER_VALUE);
    if (value === null) return null;
    // The library makes text of whatever has a custom tag, even of `!reset null`.
    if (tag !== undefined && !STANDARD_TAG.test(tag) && /^(null|~|)$/.test(source)) return null;
    return options.scalars !== "text" && ["number", "boolean"].includes(typeof value) ? value : source;
  }

  function allowed(tag: string, offset: number): string {
    if (options.tags !== "any" && !options.tags?.includes(tag)) {
      report("error", offset, "A value starts with `!`, which YAML reads as a tag.", "Put the value in quotes.");
    }
    return tag;
  }

  function follow(alias: Alias.Parsed, depth: number): Located {
    const [offset] = alias.range;
    const anchor = anchors.get(alias.source);
    if (!anchor) {
      const message = "A value starts with `*`, which YAML reads as an alias, but no such anchor is complete above it.";
      throw new Refusal(message, "Define the anchor first, or put the value in quotes.", offset);
    }
    size += anchor.size;
    aliased += anchor.size;
    deepest = Math.max(deepest, depth + anchor.height);
    if (deepest > LIMITS.nesting) throw tooDeep(offset);
    if (aliased > LIMITS.aliasedValues) {
      const message = `The aliases stand for more than the limit of ${formatCount(LIMITS.aliasedValues)} values.`;
      throw new Refusal(message, "Use fewer aliases inside anchors.", offset);
    }
    return anchor.located;
  }

  function entries(node: YAMLMap.Parsed, depth: number): Map<string, Located> {
    const children = new Map<string, Located>();
    const own = new Set<string>();
    for (const { key, value } of node.items) {
      const [offset] = key.range;
      const name = keyText(key, depth);
      const child = read(value, depth + 1, offset);
      if (name === "<<" && isScalar(key) && key.type === "PLAIN") {
        merge(child, children);
        continue;
      }
      if (own.has(name)) reportDuplicate(report, name, offset);
      own.add(name);
      children.set(name, child);
    }
    return children;
  }

  function keyText(key: ParsedNode, depth: number): string {
    const { value, offset } = read(key, depth + 1);
    if (isScalar(key) && key.type === "PLAIN" && SPECIAL_INDENT.test(key.source)) throw specialSpace(offset);
    if (isScalar(key)) return key.source;
    if (typeof value === "string" || typeof value === "number") return String(value);
    const message = "A list or mapping stands where a key should, as happens when a value starts with `{{`.";
    throw new Refusal(message, "Put the value in quotes.", offset);
  }

  function merge(merged: Located, children: Map<string, Located>): void {
    for (const source of merged.items ?? [merged]) {
      if (!isMapping(source.value)) {
        throw new Refusal("`<<` merges only mappings.", "Give it the alias of a mapping.", merged.offset);
      }
      for (const [name, child] of source.children ?? []) if (!children.has(name)) children.set(name, child);
    }
  }

  return (root) => {
    anchors.clear();
    return read(root, 0);
  };
}
