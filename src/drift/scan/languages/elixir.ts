import { BACKSLASH, delimiterEnd, HASH_COMMENT, SINGLE_QUOTED, type Syntax } from "../lexer.js";
import type { Language } from "../model.js";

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
  name: "Elixir",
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
};
