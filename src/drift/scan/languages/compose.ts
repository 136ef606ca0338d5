import { BLOCK_LIMIT, blockEnd, blocks, endOf } from "../expression.js";
import { YAML } from "../lexer.js";
import type { Language } from "../model.js";
import { readPlaceholders } from "../placeholders.js";

export const compose: Language = {
  files: /(?:^|\/)(?:docker-)?compose(?:[.-][\w.-]+)?\.ya?ml$/,
  trigger: /\$|environment/g,
  syntax: () => YAML,

  scan(source, facts) {
    const { code } = source;
    readPlaceholders(source, facts);
    for (const header of blocks(code, /\benvironment:/g)) {
      const start = endOf(header);
      // A list may stand at its key's own indentation.
      const list = /^(?:\s*\n *- [^\n]*)+/.exec(code.slice(start, start + BLOCK_LIMIT))?.[0];
      const body = list ?? code.slice(start, blockEnd(code, header.index, BLOCK_LIMIT));
      for (const { 1: name = "", 2: value, index } of body.matchAll(/^ *(?:- +)?["']?(\w+)["']?(?::? *$|([=:].*))/gm)) {
        // A name without a value is passed through from the host, when the host has it.
        if (value === undefined) facts.reads.push({ name, offset: start + index, need: "optional" });
        else if (!value.includes(name)) facts.writes.push(name);
      }
    }
  },
};
