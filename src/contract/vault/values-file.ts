import { readMachineText } from "../machine.js";
import type { Contract } from "../model.js";
import type { Entry } from "../values.js";
import type { Settings } from "./settings.js";

export interface ValuesFile {
  entries: Map<string, Entry>;
  encrypted: boolean;
  /** It was decrypted with a key in the deprecated format. */
  bareKey: boolean;
}

export function isEncrypted(text: string): boolean {
  return text.startsWith("ENVCTL-VAULT-V1:");
}

/** A file of the project in `folder`; undefined when absent. Throws a `Failure` when it cannot be read or decrypted. */
export async function readValuesFile(
  path: string,
  folder: string,
  settings: Settings,
  contract?: Contract,
): Promise<ValuesFile | undefined> {
  const text = await readMachineText(path, "ExecutionError");
  if (text === undefined) return undefined;
  if (!isEncrypted(text)) return { entries: parseValues(text, contract), encrypted: false, bareKey: false };
  const { plain, bareKey } = await (await import("./encryption.js")).decrypt(path, text, folder, settings);
  return { entries: parseValues(plain, contract), encrypted: true, bareKey };
}

/** Python's `splitlines` breaks at all of these. */
const LINE_BREAK = String.raw`\n\r\v\f\x1c-\x1e\x85\u2028\u2029`;

/** The Python envctl's own syntax, which is not dotenv: no `export`, no comment after a value, and `\n` stays as it is. */
function parseValues(text: string, contract: Contract | undefined): Map<string, Entry> {
  const lines = new RegExp(`[^${LINE_BREAK}]+`, "g");
  // It writes a value of several lines in quotes, and then fails to read it back. We read it whole.
  const quoted = new RegExp(String.raw`[ \t]*("[^"\\]*(?:\\[^][^"\\]*)*"|'[^']*')[ \t]*(?=[${LINE_BREAK}]|$)`, "y");
  const lineBreak = new RegExp(`[${LINE_BREAK}]`);
  const hidesVariable = (value: string) =>
    value
      .split(lineBreak)
      .slice(1)
      .some((it) => it.includes("=") && contract?.variables.has(it.replace(/=[^]*/, "").trim()));
  const entries = new Map<string, Entry>();
  let line = 1;
  let counted = 0;
  for (let match = lines.exec(text); match; match = lines.exec(text)) {
    const [content] = match;
    const equals = content.indexOf("=");
    const name = content.slice(0, Math.max(equals, 0)).trim();
    if (name === "" || name.startsWith("#")) continue;
    line += text.slice(counted, match.index).split("\n").length - 1;
    counted = match.index;

    quoted.lastIndex = match.index + equals + 1;
    const inQuotes = quoted.exec(text)?.[1];
    // Two stray quotes must not swallow the variables between them.
    const whole = inQuotes === undefined || hidesVariable(inQuotes) ? undefined : inQuotes;
    if (whole !== undefined) lines.lastIndex = quoted.lastIndex;
    entries.set(name, { value: unquote(whole ?? content.slice(equals + 1).trim()), line });
  }
  return entries;
}

function unquote(value: string): string {
  const [quote] = value;
  if (value.length < 2 || (quote !== '"' && quote !== "'") || !value.endsWith(quote)) return value;
  return quote === "'" ? value.slice(1, -1) : value.slice(1, -1).replace(/\\([\\"$`])/g, "$1");
}
