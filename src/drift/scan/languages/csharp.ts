import { endOf, stringAt } from "../expression.js";
import { BLOCK_COMMENT, CHARACTER, DOUBLE_QUOTED, SLASH_COMMENT, type Syntax } from "../lexer.js";
import type { Language } from "../model.js";
import { isName, isUpperName } from "../names.js";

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

export const csharp: Language = {
  files: /\.(?:cs|cshtml|razor)$/,
  trigger: /GetEnvironmentVariable|onfig(?:uration)?(?=\[|\.Get)|AddEnvironmentVariables/g,
  syntax: () => SYNTAX,
  getters: () => [{ callee: /\b(?:Environment\.)?GetEnvironmentVariable\(/g, need: "unknown", namedDefault: true }],
  functions: /(?<=[\w>\]?] )(?<!\b(?:new|return|else|throw|await) )(\w+)(?:<\w+>)?\(/g,
  scan(source, facts) {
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
