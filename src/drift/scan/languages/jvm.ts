import { endOf, stringAt, stringsIn } from "../expression.js";
import {
  BACKSLASH,
  BLOCK_COMMENT,
  CHARACTER,
  DOUBLE_QUOTED,
  SINGLE_QUOTED,
  SLASH_COMMENT,
  type Syntax,
} from "../lexer.js";
import type { Language, Source } from "../model.js";
import { readProperties, relaxed } from "./spring.js";

const TEXT_BLOCK = { kind: "string", open: /"""/, close: /"""/ } as const;
const JAVA: Syntax = { spans: [SLASH_COMMENT, BLOCK_COMMENT, TEXT_BLOCK, DOUBLE_QUOTED, CHARACTER] };
const INTERPOLATING: Syntax = {
  spans: [
    SLASH_COMMENT,
    BLOCK_COMMENT,
    { ...TEXT_BLOCK, interpolation: /\$\{/ },
    { kind: "string", open: /"/, close: /"|\n/, escape: BACKSLASH, interpolation: /\$\{/ },
    SINGLE_QUOTED,
  ],
};

/** dotenv-java's object stands for the environment, under whatever name the file gives it. */
function environment({ code }: Source): RegExp {
  const dotenv = /\bDotenv (\w+)/.exec(code)?.[1] ?? "dotenv";
  return new RegExp(String.raw`\bSystem\.(?:getenv\(\)|env\b)|\bsys\.env\b|\b(?:dotenv|${dotenv})\b`, "g");
}

export const jvm: Language = {
  files: /\.(?:java|kts?|scala|groovy|gradle)$/,
  trigger: /getenv|sys\.env|System\.env|@Value|ConfigurationProperties|[eE]nv\w*\.get|dotenv\[|Dotenv /g,
  syntax: (file) => (file.endsWith(".java") ? JAVA : INTERPOLATING),
  environment: { pattern: environment, index: "unknown" },
  getters: () => [
    { callee: /\bSystem\.getenv\(/g, need: "unknown" },
    { callee: /\bsys\.env\(/g, need: "required" },
    { callee: /\benv(?:ironment)?\.getProperty\((?=")/g, need: "unknown", loose: true },
    { callee: /\benv(?:ironment)?\.getRequiredProperty\((?=")/g, need: "required", loose: true },
  ],
  functions: /\b(?:fun|def) (?:<\w+> )?(\w+)\(|(?<=[\w>\]] )(?<!\b(?:new|return|else|throw) )(\w+)\(/g,
  idioms: [
    [/^(?:!!|\)\s*\.orElseThrow)/, "required"],
    [/^\)?\s*\.(?:orElse|orElseGet|getOrElse)\(/, "default"],
  ],
  scan(source, facts) {
    const { code } = source;
    for (const annotation of code.matchAll(/@Value\([^)]{0,300}/g)) {
      for (const { value, offset } of stringsIn(source, { start: annotation.index, end: endOf(annotation) })) {
        readProperties(value, offset, facts);
      }
    }
    for (const annotation of code.matchAll(/@ConfigurationProperties\((?:\w+ *=)?/g)) {
      for (const prefix of relaxed(stringAt(source, endOf(annotation)) ?? "")) {
        facts.dynamic.push({ prefix: `${prefix}_`, suffix: "", offset: annotation.index });
      }
    }
  },
};
