import { YAML } from "../lexer.js";
import type { Facts, Language } from "../model.js";
import { typeIn } from "../usage.js";

/** `%env(int:NAME)%`, where the name comes after any processors. `start` is where the text stands in its file. */
export function readProcessors(text: string, start: number, facts: Facts): void {
  for (const { 1: processors = "", 2: name = "", index } of text.matchAll(
    /%env\(([\w.:\\-]{0,200}:)?([A-Za-z_]\w*)\)%/g,
  )) {
    const need = /default::|defined:/.test(processors)
      ? "optional"
      : processors.includes("default:")
        ? "default"
        : "required";
    facts.reads.push({ name, offset: start + index, need, type: typeIn(processors) });
  }
}

export const symfony: Language = {
  files: /(?:^|\/)config\/.*\.(?:ya?ml|xml)$/,
  trigger: /env\(/g,
  syntax: () => YAML,
  scan({ code }, facts) {
    readProcessors(code, 0, facts);
    // A parameter named `env(NAME)` is the default for every file.
    facts.writes.push(...(code.match(/(?<=[\s"']env\()\w+(?=\)["']?[:>])/g) ?? []));
  },
};
