import { FILLER } from "./lexer.js";
import type { Facts, Source, Usage } from "./model.js";

const PLACEHOLDER = /\\[^]|\$\$|\$(?:\{([A-Za-z_]\w*)(?::?([-=?+])([^}\n]{0,200}))?|([A-Za-z_]\w*))/g;

function usageOf(operator: string | undefined, argument: string, bare: Usage): Usage {
  if (operator === undefined) return bare;
  if (operator === "?") return { need: "required" };
  if (operator === "+" || argument === "") return { need: "optional" };
  return { need: "default", fallback: /[$"'`]/.test(argument) ? undefined : argument };
}

/** `$NAME`, `${NAME:-default}` and their kin, as the shell and Docker write them, in what the lexer left as code. */
export function readPlaceholders({ code }: Source, facts: Facts, bare: Usage = { need: "unknown" }): void {
  const pattern = new RegExp(PLACEHOLDER);
  for (let match = pattern.exec(code); match; match = pattern.exec(code)) {
    const [, braced, operator, argument = "", name = braced] = match;
    if (name === undefined) continue;
    const usage = usageOf(operator, argument.replaceAll(FILLER, "'"), bare);
    facts.reads.push({ ...usage, name, offset: match.index });
    // A default may hold a placeholder of its own.
    pattern.lastIndex -= argument.length;
  }
}
