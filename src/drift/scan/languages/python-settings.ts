import {
  after,
  BLOCK_LIMIT,
  blockEnd,
  blocks,
  bracketed,
  codeIn,
  endOf,
  stringAfter,
  stringAt,
  stringsIn,
  type Range,
} from "../expression.js";
import type { Facts, Source, Usage } from "../model.js";
import { isName } from "../names.js";
import { defaultAt, defaultIn, typeIn } from "../usage.js";

interface Field {
  name: string;
  annotation: string;
  /** All that follows the name. */
  range: Range;
  value: Range | undefined;
}

function fieldsOf(source: Source, body: Range): Field[] {
  const { code, text } = source;
  const indent = /:[ \t]*(?:#.*)?\n(?:[ \t]*\n)*([ \t]+)/.exec(text.slice(body.start, body.start + 1000))?.[1];
  const matches = [...codeIn(source, body).matchAll(/^([ \t]+)([A-Za-z]\w*) *: *(?=\S)/gm)];
  return matches
    .filter((match) => match[1] === indent && match[2] !== "model_config")
    .map((match) => {
      const start = body.start + endOf(match);
      const end = blockEnd(code, start);
      let equals = start;
      while (equals < end && code[equals] !== "=")
        equals = code[equals] === "[" ? bracketed(code, equals).end : equals + 1;
      const value = equals < end ? { start: equals + 1, end } : undefined;
      return { name: match[2] ?? "", annotation: code.slice(start, equals), range: { start, end }, value };
    });
}

function usageOf(source: Source, { annotation, value }: Field): Usage {
  const type = typeIn(annotation);
  if (!value) return { need: "required", type };
  if (!/^\s*(?:pydantic\.)?Field\(/.test(codeIn(source, value))) return { ...defaultAt(source, value.start), type };
  const given = defaultIn(source, value, /Field\((?!\s*(?:\.\.\.|\w+ *=|\)))|\bdefault(?:_factory)? *= *(?![ .])/);
  return { ...(given ?? { need: "required" }), type };
}

function aliasesOf(source: Source, { range }: Field): string[] {
  const start = after(source, range, /\b(?:validation_alias|alias|env) *= *(?:AliasChoices(?=\())?/);
  if (start === undefined) return [];
  if (source.code[start] !== "(") return [stringAt(source, start) ?? ""];
  return stringsIn(source, { start, end: bracketed(source.code, start).end }).map(({ value }) => value);
}

/** pydantic-settings: each field of a settings class reads its own name, in any case. Tells whether there is one. */
export function readSettings(source: Source, facts: Facts): boolean {
  const { code } = source;
  const classes = blocks(code, /\bclass (\w+)\(([^()]{0,200})\):/g);
  const models = new Set(classes.filter((match) => !match[2]?.includes("Enum")).map((match) => match[1]));
  const known = new Map([["BaseSettings", { prefix: "", isCertain: true }]]);

  for (const { 1: className = "", 2: bases = "", index } of classes) {
    // A base from another file may or may not be a settings class, and may have a prefix.
    const foreign = /Settings\b/.test(bases) ? { prefix: "", isCertain: false } : undefined;
    const base =
      bases
        .match(/\w+/g)
        ?.map((name) => known.get(name))
        .find(Boolean) ?? foreign;
    if (!base) continue;
    const body = { start: index, end: blockEnd(code, index, BLOCK_LIMIT) };
    const ownPrefix = stringAfter(source, body, /\benv_prefix *= */);
    const { prefix, isCertain } = ownPrefix === undefined ? base : { prefix: ownPrefix, isCertain: true };
    known.set(className, { prefix, isCertain });

    const fields = fieldsOf(source, body).filter(({ annotation }) => !annotation.startsWith("ClassVar"));
    if (fields.length === 0 && prefix !== "")
      facts.dynamic.push({ prefix: prefix.toUpperCase(), suffix: "", offset: index });
    for (const field of fields) {
      const offset = field.range.start;
      const aliases = aliasesOf(source, field);
      const names = (aliases.length > 0 ? aliases : [prefix + field.name]).filter(isName);
      const type = /^\w+/.exec(field.annotation)?.[0] ?? "";
      const isNested = models.has(type) || /(?:Settings|Config)$/.test(type);
      const weak = isNested || !isCertain || names.length > 1;
      for (const name of names.map((text) => text.toUpperCase())) {
        facts.reads.push({ ...usageOf(source, field), name, offset, weak, schema: true });
        if (isNested) facts.dynamic.push({ prefix: `${name}_`, suffix: "", offset });
      }
    }
  }
  return known.size > 1;
}
