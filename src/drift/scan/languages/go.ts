import { BLOCK_LIMIT, blocks, bracketed, endOf, stringAt, stringsIn } from "../expression.js";
import { BLOCK_COMMENT, CHARACTER, DOUBLE_QUOTED, SLASH_COMMENT, type Syntax } from "../lexer.js";
import type { Facts, Language, Source, Usage } from "../model.js";
import { isName, upperSnake } from "../names.js";
import { typeIn } from "../usage.js";

const SYNTAX: Syntax = {
  spans: [SLASH_COMMENT, BLOCK_COMMENT, DOUBLE_QUOTED, CHARACTER, { kind: "string", open: /`/, close: /`/ }],
};

interface Field {
  name: string;
  type: string;
  tags: ReadonlyMap<string, string>;
  offset: number;
  /** The fields of a struct that is written in place. */
  inline?: Field[];
}

const MAX_NESTING = 5;
const MAX_FIELDS = 20_000;

function fieldsAt(source: Source, open: number, depth = 0): Field[] {
  const { code } = source;
  const end = bracketed(code, open, BLOCK_LIMIT).end - 1;
  const fields: Field[] = [];
  for (let offset = open + 1; offset < end;) {
    const head = /^\s*(\w+)[ \t]*(?:(struct *\{)|([^\s"]*))/.exec(code.slice(offset, Math.min(end, offset + 400)));
    const typeEnd = head?.[2]
      ? bracketed(code, offset + head[0].length - 1, BLOCK_LIMIT).end
      : offset + (head?.[0].length ?? 0);
    if (head) {
      const tag = /^[ \t]*"/.test(code.slice(typeEnd, typeEnd + 200)) ? (stringAt(source, typeEnd) ?? "") : "";
      const tags = new Map(
        [...tag.slice(0, 1000).matchAll(/([\w-]+):"([^"]*)"/g)].map(([, key = "", value = ""]) => [key, value]),
      );
      const inline =
        head[2] && depth < MAX_NESTING ? { inline: fieldsAt(source, offset + head[0].length - 1, depth + 1) } : {};
      const name = head[1] ?? "";
      fields.push({ name, type: head[3]?.replace("*", "") || name, tags, offset: typeEnd, ...inline });
    }
    offset = code.indexOf("\n", typeEnd) + 1 || end;
  }
  return fields;
}

/** caarlos0/env, go-envconfig, envdecode, cleanenv and envconfig each have their own words for these. */
function usageOf({ tags, type }: Field, options: string): Usage {
  const fallback =
    tags.get("envDefault") ?? tags.get("env-default") ?? tags.get("default") ?? /\bdefault=([^,]*)/.exec(options)?.[1];
  const isRequired =
    /\b(?:required|notEmpty)\b/.test(options) || (tags.get("env-required") ?? tags.get("required")) === "true";
  return {
    need: fallback !== undefined ? "default" : isRequired ? "required" : "unknown",
    fallback,
    type: typeIn(type),
  };
}

function readStructs(source: Source, facts: Facts): void {
  const { code } = source;
  const structs = new Map(
    blocks(code, /\b(\w{1,100}) struct *\{(?<=(?:type |\n\t?)\w+ struct *\{)/g).map((match) => [
      match[1] ?? "",
      fieldsAt(source, endOf(match) - 1),
    ]),
  );
  const nested = new Set(
    [...structs.values()]
      .flat()
      .flatMap((field) => [field, ...(field.inline ?? [])])
      .map(({ type }) => type),
  );
  const process = /\benvconfig\.(?:Must)?Process\((?=")/.exec(code);
  const appPrefix = process ? (stringAt(source, endOf(process))?.toUpperCase() ?? "") : "";
  // envconfig also reads fields without a tag, and names a nested struct's fields after its own.
  const isEnvconfig = process !== null || /\b(?:envconfig|split_words):"/.test(source.text);
  let budget = MAX_FIELDS;

  const visit = (fields: readonly Field[], prefix: string, depth: number) => {
    for (const field of fields) {
      if (budget-- < 0) return;
      const { tags, offset } = field;
      const tag = tags.get("env") ?? tags.get("envconfig");
      const [, tagged = "", options = ""] = /^([^,]*)(.*)/.exec(tag ?? "") ?? [];
      const implied = tags.has("split_words") ? upperSnake(field.name) : field.name.toUpperCase();
      const own = (tags.has("envconfig") ? tagged.toUpperCase() : tagged) || (isEnvconfig ? implied : "");
      const inner = field.inline ?? structs.get(field.type);
      const innerPrefix = tags.get("envPrefix") ?? tags.get("env-prefix") ?? /\bprefix=(\w+)/.exec(options)?.[1];
      if (inner && depth < MAX_NESTING && (tag === undefined || tagged === "" || isEnvconfig)) {
        const isEmbedded = field.name === field.type && !field.inline && tag === undefined;
        visit(inner, prefix + (innerPrefix ?? (isEnvconfig && !isEmbedded ? `${own}_` : "")), depth + 1);
      } else if (innerPrefix !== undefined) facts.dynamic.push({ prefix: prefix + innerPrefix, suffix: "", offset });
      else if (isName(own)) {
        const usage = usageOf(field, options);
        const weak = tag === undefined && !tags.has("required") && !tags.has("split_words") && !tags.has("default");
        facts.reads.push({ ...usage, name: prefix + own, offset, field: true, weak });
      }
    }
  };
  for (const [name, fields] of structs) if (!nested.has(name)) visit(fields, appPrefix && `${appPrefix}_`, 0);
}

function readViper(source: Source, facts: Facts): void {
  const { code } = source;
  const prefixAt = /\.SetEnvPrefix\(/.exec(code);
  const prefix = prefixAt ? (stringAt(source, endOf(prefixAt))?.toUpperCase().concat("_") ?? "") : "";
  const automatic = code.indexOf(".AutomaticEnv(");
  if (automatic >= 0) facts.dynamic.push({ prefix, suffix: "", offset: automatic });
  for (const call of code.matchAll(/\.(?:Must)?BindEnv\((?=")/g)) {
    const [key, ...names] = stringsIn(source, { start: call.index, end: bracketed(code, endOf(call) - 1).end });
    for (const name of names.length > 0
      ? names.map(({ value }) => value)
      : [prefix + (key?.value ?? "").replace(/\W/g, "_").toUpperCase()]) {
      if (isName(name)) facts.reads.push({ name, offset: call.index, need: "optional" });
    }
  }
}

export const go: Language = {
  name: "Go",
  files: /\.go$/,
  trigger: /Getenv|LookupEnv|Setenv|env(?:config|Prefix)?:"|envconfig\.|split_words|AutomaticEnv|BindEnv/g,
  syntax: () => SYNTAX,
  getters: () => [
    { callee: /\b(?:os|syscall)\.Getenv\(/g, need: "unknown" },
    { callee: /\bos\.LookupEnv\(/g, need: "optional" },
  ],
  functions: /\bfunc (?:\([^()\n]{1,100}\) )?(\w+)(?:\[[^\]\n]{1,100}\])?\(|\b(\w+) :?= func\(/g,
  typesLast: true,
  scan(source, facts) {
    if (/env(?:config|Prefix)?:"|envconfig\.|split_words/.test(source.text)) readStructs(source, facts);
    readViper(source, facts);
    for (const call of source.code.matchAll(/\bos\.Setenv\(/g)) facts.writes.push(stringAt(source, endOf(call)) ?? "");
  },
};
