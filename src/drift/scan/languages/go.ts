import { BLOCK_LIMIT, blocks, bracketed, endOf, stringAt, stringsIn } from "../expression.js";
import { BLOCK_COMMENT, CHARACTER, DOUBLE_QUOTED, SLASH_COMMENT, type Syntax } from "../lexer.js";
import { ANY_TYPE, type Facts, type Language, type Source, type Usage } from "../model.js";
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
  isEmbedded: boolean;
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
      fields.push({
        name,
        type: head[3]?.replace("*", "") || name,
        tags,
        offset: typeEnd,
        isEmbedded: head[3] === "",
        ...inline,
      });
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

const STRUCT = /\b(\w{1,100}) struct *\{(?<=(?:type |\n\t?)\w+ struct *\{)/g;
const PLAIN_TYPE = /^(?:[a-z]\w*|\[\].*|map\[.*|(?:time|url|slog|regexp|netip)\.\w+)$/;

function readStructs(source: Source, facts: Facts): void {
  const { code, text } = source;
  const structs = new Map(blocks(code, STRUCT).map((match) => [match[1] ?? "", fieldsAt(source, endOf(match) - 1)]));
  const fields = [...structs.values()].flat();
  const nested = new Set([...fields, ...fields.flatMap(({ inline }) => inline ?? [])].map(({ type }) => type));
  const qualified = (type: string) =>
    type.includes(".") ? type : `${/\bpackage (\w+)/.exec(code)?.[1] ?? ""}.${type}`;
  // envconfig also reads fields without a tag, and names a nested struct's fields after its own.
  const isEnvconfig = /\benvconfig\.(?:Must)?Process\(|\b(?:envconfig|split_words):"/.test(text);
  let budget = MAX_FIELDS;

  const visit = (field: Field, prefix: string, owner: string, depth: number) => {
    if (budget-- < 0 || depth > MAX_NESTING) return;
    const { tags, offset } = field;
    const tag = tags.get("env") ?? tags.get("envconfig");
    const [, tagged = "", options = ""] = /^([^,]*)(.*)/.exec(tag ?? "") ?? [];
    const implied = tags.has("split_words") ? upperSnake(field.name) : field.name;
    const own = isEnvconfig ? (tagged || implied).toUpperCase() : tagged;
    const isEmbedded = field.isEmbedded && tagged === "";
    const innerPrefix =
      prefix +
      (tags.get("envPrefix") ??
        tags.get("env-prefix") ??
        /\bprefix=(\w+)/.exec(options)?.[1] ??
        (isEnvconfig && !isEmbedded ? `${own}_` : ""));

    const inner = tagged === "" || isEnvconfig ? (field.inline ?? structs.get(field.type)) : undefined;
    for (const child of inner ?? []) visit(child, innerPrefix, owner, depth + 1);
    const mayNest = inner !== undefined || !PLAIN_TYPE.test(field.type);
    if (mayNest && !inner && innerPrefix !== "")
      facts.mounts.push({ type: qualified(field.type), prefix: innerPrefix, owner });
    if (!isName(own) || tags.has("ignored")) return;
    const usage = usageOf(field, options);
    const isImplied = tagged === "" && usage.need === "unknown";
    const weak = isEnvconfig && (mayNest || (isImplied && !tags.has("split_words")));
    const alternative = isEnvconfig && tagged !== "" ? own : undefined;
    facts.reads.push({
      ...usage,
      ...(isImplied && { need: "optional" }),
      name: prefix + own,
      alternative,
      offset,
      owner,
      weak,
    });
  };
  for (const [name, members] of structs) {
    for (const field of nested.has(name) ? [] : members) visit(field, "", qualified(name), 0);
  }

  for (const call of code.matchAll(/\benvconfig\.(?:Must)?Process\(|\benv\.Options\{\s*Prefix:/g)) {
    const prefix = stringAt(source, endOf(call));
    if (prefix) facts.mounts.push({ type: ANY_TYPE, prefix: isEnvconfig ? `${prefix.toUpperCase()}_` : prefix });
    else if (prefix === undefined) facts.dynamic.push({ prefix: "", suffix: "", offset: call.index });
  }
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
  files: /\.go$/,
  trigger: /Getenv|LookupEnv|Setenv|env(?:config|Prefix)?:"|envconfig\.|env\.Options|split_words|AutomaticEnv|BindEnv/g,
  syntax: () => SYNTAX,
  getters: () => [
    { callee: /\b(?:os|syscall)\.Getenv\(/g, need: "unknown" },
    { callee: /\bos\.LookupEnv\(/g, need: "optional" },
  ],
  functions: /\bfunc (?:\([^()\n]{1,100}\) )?(\w+)(?:\[[^\]\n]{1,100}\])?\(|\b(\w+) :?= func\(/g,
  typesLast: true,
  scan(source, facts) {
    if (/env(?:config|Prefix)?:"|envconfig\.|env\.Options|split_words/.test(source.text)) readStructs(source, facts);
    readViper(source, facts);
    for (const call of source.code.matchAll(/\bos\.Setenv\(/g)) facts.writes.push(stringAt(source, endOf(call)) ?? "");
  },
};
