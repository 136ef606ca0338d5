import { BLOCK_LIMIT, blocks, bracketed, codeIn, endOf, stringAfter, stringAt } from "../expression.js";
import { BACKSLASH, BLOCK_COMMENT, CHARACTER, SLASH_COMMENT, type Syntax } from "../lexer.js";
import type { Facts, Language, Source } from "../model.js";
import { isName } from "../names.js";
import { typeIn } from "../usage.js";

const SYNTAX: Syntax = {
  spans: [
    SLASH_COMMENT,
    BLOCK_COMMENT,
    { kind: "string", open: /\bb?r#{0,9}"/, close: (opener) => `"${opener.replace(/[^#]/g, "")}` },
    { kind: "string", open: /"/, close: /"/, escape: BACKSLASH },
    CHARACTER,
    // A file's unit tests come last in it.
    { kind: "comment", open: /#\[cfg\(test\)\]\s{0,9}mod \w+ \{[^]*/ },
  ],
};

/** The fields that clap fills from `#[arg(env)]`, and all those of a struct beside a call to envy. */
function readFields(source: Source, facts: Facts): void {
  const { code } = source;
  const envy = /\benvy::(?:from_env|prefixed\()/.exec(code);
  const prefix = envy ? (stringAt(source, endOf(envy)) ?? "") : "";
  for (const struct of blocks(code, /\bstruct \w+ *\{/g)) {
    for (const item of bracketed(code, endOf(struct) - 1, BLOCK_LIMIT).items) {
      const text = codeIn(source, item).slice(0, 2000);
      const field = /(?:^|[\s\]])(\w+): *([^\n]*)$/.exec(text);
      const isClap = /#\[(?:arg|clap|structopt)\([^\]]{0,500}\benv\b/.test(text);
      if (!field || !(isClap || envy)) continue;
      const [, identifier = "", type = ""] = field;
      const name = stringAfter(source, item, /\benv *[=(]/) ?? (isClap ? "" : prefix) + identifier.toUpperCase();
      const need = /\bdefault/.test(text)
        ? "default"
        : /^(?:Option<|Vec<|bool)/.test(type)
          ? "optional"
          : isClap
            ? "unknown"
            : "required";
      const fallback = stringAfter(source, item, /\bdefault_value *=/);
      if (isName(name))
        facts.reads.push({ name, offset: item.start + field.index + 1, need, fallback, type: typeIn(type) });
    }
  }
}

export const rust: Language = {
  files: /\.rs$/,
  trigger:
    /env::\{?var(?:_os)?|env!|dotenvy?(?:::var|!)|envy::|[(, ]env(?: =|[,)])|Environment::|Env::(?:prefixed|raw)/g,
  syntax: () => SYNTAX,
  getters: ({ code }) => [
    { callee: /\b(?:std::)?(?:env|dotenvy?)::var\(/g, need: "unknown" },
    { callee: /\b(?:(?:std::)?env::var_os|option_env!)\(/g, need: "optional" },
    { callee: /\b(?:env|dotenv)!\(/g, need: "required", namedDefault: true },
    ...(/\benv::\{?var[,;}]/.test(code) ? [{ callee: /(?<![\w:.])var\(/g, need: "unknown" } as const] : []),
  ],
  functions: /\bfn (\w+)(?:<[^()\n]{1,100}>)?\(/g,
  idioms: [
    [/^\s*(?:\?|\.(?:unwrap\(|expect\(|context\(|with_context\(|map_err\())/, "required"],
    [/^[^;]{0,150}?\.unwrap_or(?:_else)?\((?:\|_?\w*\| *)?/, "default"],
    [/^\s*\.(?:ok|is_ok|is_err|is_some|is_none|map|and_then|or_else|or\(|unwrap_or_default)|^ \{/, "optional"],
  ],
  scan(source, facts) {
    readFields(source, facts);
    // The config and figment crates map every variable with a prefix onto a struct.
    if (!/\b(?:config|figment)::/.test(source.code)) return;
    for (const call of source.code.matchAll(
      /\bEnvironment::(?:with_prefix|default|new)\(|\bEnv::(?:prefixed|raw)\(/g,
    )) {
      facts.dynamic.push({
        prefix: stringAt(source, endOf(call))?.toUpperCase() ?? "",
        suffix: "",
        offset: call.index,
      });
    }
  },
};
