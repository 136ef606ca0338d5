import { stringAt } from "../expression.js";
import { BACKSLASH, delimiterEnd, HASH_COMMENT, SINGLE_QUOTED, type Syntax } from "../lexer.js";
import type { Language, Usage } from "../model.js";
import { isName } from "../names.js";
import { defaultAt } from "../usage.js";

const INTERPOLATED = { kind: "string", escape: BACKSLASH, interpolation: /#\{/ } as const;

const SYNTAX: Syntax = {
  spans: [
    HASH_COMMENT,
    { kind: "string", open: /~[A-Z]"""/, close: /"""/ },
    { ...INTERPOLATED, open: /"""/, close: /"""/ },
    { ...INTERPOLATED, open: /~[a-zA-Z][/|({[<]/, close: delimiterEnd },
    { ...INTERPOLATED, open: /"(?<![ (,]\?")/, close: /"/ },
    SINGLE_QUOTED,
  ],
};

export const elixir: Language = {
  files: /\.(?:exs?|heex)$/,
  trigger: /System\.(?:get|fetch)_env!?|\benv!/g,
  syntax: () => SYNTAX,
  getters: () => [
    { callee: /\bSystem\.get_env\(/g, need: "unknown" },
    { callee: /\bSystem\.fetch_env!\(/g, need: "required" },
    { callee: /\bSystem\.fetch_env\(/g, need: "optional" },
    { callee: /(?<![\w.])env!\(/g, need: "unknown", loose: true, namedDefault: true },
  ],
  functions: /\bdefp? (\w+[?!]?)\(|\b(\w+) = fn(?=[ (])/g,
  scan(source, facts) {
    for (const { 0: pipe, 1: call, index } of source.code.matchAll(
      /"§{1,200}"\s*\|> System\.(get_env|fetch_env!?)\(/g,
    )) {
      const name = stringAt(source, index) ?? "";
      const open = index + pipe.length;
      const usage: Usage =
        source.code[open] !== ")" ? defaultAt(source, open) : { need: call === "fetch_env!" ? "required" : "unknown" };
      if (isName(name)) facts.reads.push({ ...usage, name, offset: index });
    }
  },
};
