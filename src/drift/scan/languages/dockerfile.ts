import { matchAt } from "../expression.js";
import type { Syntax } from "../lexer.js";
import type { Language } from "../model.js";
import { readScript } from "./shell.js";

const SYNTAX: Syntax = {
  spans: [
    { kind: "comment", open: /#(?<!\S#).*/ },
    { kind: "expanded", open: /"(?<!\\")(?:[^"\\\n]|\\[^])*"/ },
    { kind: "string", open: /'[^'\n]*'/ },
  ],
};

export const dockerfile: Language = {
  files: /(?:^|[/.])(?:[Dd]ockerfile|Containerfile)(?:[.-](?!dockerignore|md$|[jt]sx?$|go$|py$|rb$)[\w.-]+)?$/,
  trigger: /\$|ARG|ENV|env=/g,
  syntax: () => SYNTAX,
  tooling: true,
  scan(source, facts) {
    const { code } = source;
    const buildArguments = [...code.matchAll(/^[ \t]*ARG +(\w+)(=)?/gim)];
    facts.writes.push(...[...code.matchAll(/^[ \t]*ENV +(\w+) /gim)].map((match) => match[1] ?? ""));
    readScript(source, facts);

    // Any other placeholder may be set by the base image, unless it is left for the container to expand.
    const atStart = /(?<=^(?:CMD|ENTRYPOINT|HEALTHCHECK)\b[^\n]{0,300})/my;
    facts.reads = facts.reads.map((read) => ({ ...read, weak: !matchAt(atStart, code, read.offset) }));
    for (const { 1: name = "", 2: assigned, index } of buildArguments) {
      // One with a default is a setting of the build, such as a version.
      facts.reads.push({ name, offset: index, need: assigned ? "default" : "unknown", weak: assigned !== undefined });
    }
    for (const { 0: mount, index } of code.matchAll(/--mount=type=secret\S{0,200}/g)) {
      const name = /\benv=(\w+)/.exec(mount)?.[1];
      if (name)
        facts.reads.push({ name, offset: index, need: /required(?!=false)/.test(mount) ? "required" : "optional" });
    }
  },
};
