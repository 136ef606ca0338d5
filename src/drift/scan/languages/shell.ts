import { heredocEnd, type Syntax } from "../lexer.js";
import type { Facts, Language, Source } from "../model.js";
import { isUpperName } from "../names.js";
import { readPlaceholders } from "../placeholders.js";

/** Only what the shell does not expand is masked: placeholders count inside double quotes and plain heredocs. */
const SHELL: Syntax = {
  spans: [
    { kind: "comment", open: /\\[^]/ },
    { kind: "comment", open: /#(?<![^\s;]#).*/ },
    { kind: "string", open: /<<-? ?(?:'\w+'|"\w+"|\\\w+)/, close: heredocEnd, heredoc: true },
    { kind: "expanded", open: /<<(?<!<<<)-? ?[A-Za-z_]\w*/, close: heredocEnd, heredoc: true },
    { kind: "expanded", open: /"/, close: /"/, escape: /\\[^]/, interpolation: /\$\(/ },
    { kind: "string", open: /'/, close: /'/ },
  ],
};

const ASSIGNED =
  /(?<![\w$-])([A-Za-z_]\w*)(?:\[[^\]\n]{0,40}\])?\+?=(?!"?\$\{?\1\b)|\b(?:for|select|printf -v|getopts \S{1,40}) +(\w+)|\b(?:read|local|declare|mapfile|readarray)\b([^\n;|<]{0,200})/g;

/** Records what a script reads, less what it sets itself. */
export function readScript(source: Source, facts: Facts): void {
  const { code } = source;
  for (const match of code.matchAll(ASSIGNED)) {
    facts.writes.push(...((match[1] ?? match[2] ?? match[3])?.match(/(?<![\w${])\w+/g) ?? []));
  }
  // Most scripts take their arguments this way. Only one that starts the app speaks for it.
  const isStrict =
    /(?:entrypoint|start|run)[^/]*$/.test(source.file) && /^[ \t]*set +(?:-[a-z]{0,9}u|-o nounset)/m.test(code);
  readPlaceholders(source, facts, { need: isStrict ? "required" : "unknown" });
  const own = new Set(facts.writes);
  const defaulted = new Set(facts.reads.filter(({ need }) => need === "default").map(({ name }) => name));
  facts.reads = facts.reads
    .filter(({ name, need }) => isUpperName(name) && !own.has(name) && (need === "default" || !defaulted.has(name)))
    .map((read) => {
      const isTested = /-[zn] +"?$/.test(code.slice(Math.max(0, read.offset - 6), read.offset));
      const exits = /^[^\n]*(?:\n[^\n]*){0,2}\bexit [1-9]/.test(code.slice(read.offset, read.offset + 300));
      return isTested ? { ...read, need: exits ? "required" : "optional" } : read;
    });
}

export const shell: Language = {
  files: /\.(?:sh|bash|zsh)$|(?:^|\/)(?:Procfile(?:\.\w+)?|(?:docker-)?entrypoint|(?:bin|scripts?)\/[\w-]+)$/,
  trigger: /[$=]/g,
  syntax: () => SHELL,
  tooling: true,
  scan(source, facts) {
    // A script without an extension may be in any language.
    const isShell = /\.\w+$|Procfile|entrypoint$/.test(source.file) || /^#!.*\b(?:ba|z|da)?sh\b/.test(source.text);
    if (isShell) readScript(source, facts);
  },
};
