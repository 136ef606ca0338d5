import { DOUBLE_QUOTED, SLASH_COMMENT, type Syntax } from "../lexer.js";
import type { Language } from "../model.js";

const SYNTAX: Syntax = { spans: [SLASH_COMMENT, DOUBLE_QUOTED] };

export const prisma: Language = {
  files: /\.prisma$/,
  trigger: /\benv(?=\()/g,
  syntax: () => SYNTAX,
  getters: () => [{ callee: /\benv\(/g, need: "required" }],
};
