import { endOf, stringAt } from "../expression.js";
import { BLOCK_COMMENT, CHARACTER, DOUBLE_QUOTED, SLASH_COMMENT, type Syntax } from "../lexer.js";
import type { Facts, Language, Source } from "../model.js";
import { isName, isUpperName, upperSnake } from "../names.js";

const SYNTAX: Syntax = {
  spans: [
    SLASH_COMMENT,
    BLOCK_COMMENT,
    { kind: "string", open: /\${0,9}"""/, close: /"""/ },
    { kind: "string", open: /\$@"|@\$"/, close: /"/, escape: /""|\{\{/, interpolation: /\{/ },
    { kind: "string", open: /\$"/, close: /"|\n/, escape: /\\.|\{\{/, interpolation: /\{/ },
    { kind: "string", open: /@"/, close: /"/, escape: /""/ },
    DOUBLE_QUOTED,
    CHARACTER,
  ],
};

const CONFIGURATION =
  /[cC]onfig(?:uration)?(?:\[|\.(GetValue(?:<[\w?]{1,30}>)?|GetConnectionString|Get(?:Required)?Section)\()/g;

const SETTINGS_CLASS = /\b(?:class|record) \w{0,60}(?:Settings|Options|Config|Configuration)\b/;

/** A binder fills `DbHost` from `DB_HOST`, and may be called from anywhere. */
function readProperties({ code }: Source, facts: Facts): void {
  if (!SETTINGS_CLASS.test(code)) return;
  for (const { 1: property = "", index } of code.matchAll(/\b(\w{1,100})\s{0,40}\{\s{0,40}get;/g)) {
    facts.reads.push({ name: upperSnake(property), offset: index, need: "unknown", weak: true });
  }
}

export const csharp: Language = {
  files: /\.(?:cs|cshtml|razor)$/,
  trigger:
    /GetEnvironmentVariable|onfig(?:uration)?(?=\[|\.Get)|AddEnvironmentVariables|(?:class|record) \w{0,60}(?:Settings|Options|Config)/g,
  syntax: () => SYNTAX,
  getters: () => [{ callee: /\b(?:Environment\.)?GetEnvironmentVariable\(/g, need: "unknown", namedDefault: true }],
  functions: /(?<=[\w>\]?] )(?<!\b(?:new|return|else|throw|await) )(\w+)(?:<\w+>)?\(/g,
  scan(source, facts) {
    readProperties(source, facts);
    // A key may come from appsettings.json instead, unless it is spelt as only a variable would be.
    for (const match of source.code.matchAll(CONFIGURATION)) {
      const key = stringAt(source, endOf(match)) ?? "";
      const name = (match[1] === "GetConnectionString" ? `ConnectionStrings:${key}` : key).replaceAll(":", "__");
      if (!isName(name)) continue;
      const offset = match.index;
      const rest = source.code.slice(endOf(match) + key.length + 2, endOf(match) + key.length + 40);
      const need = /^[\])]\s*\?\? throw/.test(rest)
        ? "required"
        : /^(?:,|[\])]\s*\?\?)/.test(rest)
          ? "default"
          : "unknown";
      if (match[1]?.endsWith("Section")) facts.dynamic.push({ prefix: `${name}__`, suffix: "", offset });
      else facts.reads.push({ name, offset, need, weak: !isUpperName(key) });
    }
  },
};
