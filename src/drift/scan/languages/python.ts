import { BLOCK_LIMIT, blocks, bracketed, codeIn, endOf, stringAt } from "../expression.js";
import { BACKSLASH, DOUBLE_QUOTED, HASH_COMMENT, SINGLE_QUOTED, type Syntax } from "../lexer.js";
import type { Facts, Getter, Language, Source } from "../model.js";
import { isUpperName } from "../names.js";
import { defaultIn, typeIn } from "../usage.js";
import { readSettings } from "./python-settings.js";

const SYNTAX: Syntax = {
  spans: [
    HASH_COMMENT,
    {
      kind: "string",
      open: /\b(?:[fF][rR]?|[rR][fF])(?:"""|'''|"|')/,
      close: (opener) => opener.replace(/\w+/, "").replace(/^.$/, "$&|\\n"),
      escape: /\\[^]|\{\{/,
      interpolation: /\{/,
    },
    { kind: "string", open: /"""/, close: /"""/, escape: BACKSLASH },
    { kind: "string", open: /'''/, close: /'''/, escape: BACKSLASH },
    DOUBLE_QUOTED,
    SINGLE_QUOTED,
  ],
};

/** The ways in which this file can spell `os.<member>`. */
function spellings({ code }: Source, member: string): string {
  const module = /\bimport os as (\w+)/.exec(code)?.[1] ?? "os";
  const imported = new RegExp(String.raw`\bfrom os import [\w\s,(]{0,200}?\b${member}\b(?: as (\w+))?`).exec(code);
  return String.raw`\b${module}\.${member}\b` + (imported ? String.raw`|(?<![\w.])${imported[1] ?? member}\b` : "");
}

function getters(source: Source): Getter[] {
  const { code } = source;
  const found: Getter[] = [{ callee: new RegExp(`(?:${spellings(source, "getenv")})\\(`, "g"), need: "unknown" }];
  const library = { need: "required", loose: true } as const;
  // django-environ and environs; a settings module often imports the instance from its base.
  if (!/\bdef env\(/.test(code) && (/\bEnv\(/.test(code) || source.file.includes("settings"))) {
    found.push(
      { ...library, callee: /(?<![\w.])env\(/g },
      {
        ...library,
        callee: /(?<![\w.])env\.(?:str|bool|int|float|json|url|path|db|db_url|cache|cache_url|email_url)\(/g,
      },
      { ...library, callee: /(?<![\w.])env\.(?:list|dict|tuple|decimal|log_level|timedelta)\(/g },
    );
  }
  if (/\b(?:decouple|starlette\.config)\b/.test(code)) {
    found.push({ ...library, callee: /(?<![\w.])(?:decouple\.)?config\(/g });
  }
  return found;
}

const ENTRY_POINT = /^(?:[^/]+\/){0,2}[^/]+$|(?:main|app|run|serve|manage|cli|worker|bot|[aw]sgi|start)[^/]*$/;

/** A module deep in a package keeps a block for trying it out by hand. An entry point's starts the application. */
function markTrials({ file, code }: Source, facts: Facts): void {
  const start = ENTRY_POINT.test(file) ? -1 : code.indexOf("\nif __name__ ==");
  if (start >= 0) facts.reads = facts.reads.map((read) => ({ ...read, incidental: read.offset > start }));
}

function scan(source: Source, facts: Facts): void {
  const { code } = source;
  const hasSettings = readSettings(source, facts);
  for (const match of code.matchAll(/\b(?:envvar *= *|(env_prefix|envvar_prefix|auto_envvar_prefix) *= *)/g)) {
    const name = stringAt(source, endOf(match)) ?? "";
    if (!isUpperName(name)) continue;
    if (match[1] === undefined) facts.reads.push({ name, offset: match.index, need: "optional" });
    else if (!hasSettings) facts.dynamic.push({ prefix: name, suffix: "", offset: match.index });
  }
  for (const match of code.matchAll(
    /\b(?:env\.(db|cache)(?:_url)?|dj_database_url\.config)\((?=\s*(\)|default *=))/g,
  )) {
    const name = match[1] === "cache" ? "CACHE_URL" : "DATABASE_URL";
    facts.reads.push({
      name,
      offset: match.index,
      need: match[2] !== ")" ? "default" : match[1] ? "required" : "unknown",
    });
  }
  for (const scheme of blocks(code, /\bEnv\(/g)) {
    for (const item of bracketed(code, endOf(scheme) - 1, BLOCK_LIMIT).items) {
      const name = /^([A-Z]\w*) *= *\(/.exec(codeIn(source, item))?.[1];
      const usage = defaultIn(source, item, /,\s*/);
      if (name === undefined || !usage) continue;
      facts.reads = facts.reads.filter((read) => read.name !== name);
      facts.reads.push({ ...usage, name, offset: item.start, type: typeIn(codeIn(source, item)) });
    }
  }
  markTrials(source, facts);
}

export const python: Language = {
  files: /\.py$/,
  trigger:
    /\benviron\b|\bgetenv\b|\benv(?=[.(])|Settings[,)]|envvar|env_prefix|decouple|starlette\.config|dj_database_url/g,
  syntax: () => SYNTAX,
  environment: { pattern: (source) => new RegExp(spellings(source, "environ"), "g"), index: "required" },
  getters,
  functions: /\bdef (\w+)(?:\[[^\]\n]{1,60}\])?\(/g,
  idioms: [[/^[^\n]*\n(?:[^\n]*\n){0,2}\s*except KeyError(?!.*(?:\n.*)?\b(?:raise|exit)\b)/, "optional"]],
  scan,
};
