import { type Located, mapping, type Parsed, parseDocument, sequence } from "../../../source/document.js";

const SECTION = /^\[([\w.-]+)(?:\s+"((?:[^"\\]|\\.)*)")?\]\s*/;
const KEY = /^([A-Za-z][A-Za-z0-9-]*)\s*(?:=\s*|$|(?=[#;]))/;
const ESCAPES = new Map([
  ["n", "\n"],
  ["t", "\t"],
  ["b", "\b"],
  ['"', '"'],
  ["\\", "\\"],
]);

/** git's config syntax, with the lines that git does not report. The value maps each full key to all of its values. */
export function parseGitConfig(file: string, source: string): Parsed {
  return parseDocument(file, source, (text, report) => {
    const entries = new Map<string, Located[]>();
    let section = "";
    for (const { 0: statement, index: offset } of text.matchAll(/(?:[^\\\n]+|\\[^]?)+/g)) {
      const line = statement.replaceAll("\\\n", "").trim();
      const [header = "", name, subsection] = SECTION.exec(line) ?? [];
      if (name) section = [name.toLowerCase(), subsection ?? []].flat().join(".");

      const rest = line.slice(header.length);
      if (/^([#;]|$)/.test(rest)) continue;
      const [assignment = "", key] = KEY.exec(rest) ?? [];
      const value = valueOf(rest.slice(assignment.length));
      if (key === undefined || value === undefined) {
        const fix = "Write `key = value` under a `[section]`, close every quote, and double each backslash.";
        report("error", offset, "This line is not valid git config.", fix);
        continue;
      }
      const full = `${section}.${key.toLowerCase()}`;
      const values = entries.get(full) ?? [];
      values.push({ value, offset });
      entries.set(full, values);
    }
    return mapping(0, new Map([...entries].map(([key, values]) => [key, sequence(values[0]?.offset ?? 0, values)])));
  });
}

function valueOf(written: string): string | undefined {
  let value = "";
  let spaces = "";
  let quoted = false;
  for (const [piece] of written.matchAll(/\\.?|./gs)) {
    if (!quoted && /^[#;]/.test(piece)) break;
    if (!quoted && /^\s/.test(piece)) {
      spaces += piece;
      continue;
    }
    const character = piece.startsWith("\\") ? ESCAPES.get(piece.slice(1)) : piece;
    if (character === undefined) return undefined;
    if (piece === '"') quoted = !quoted;
    value += spaces + (piece === '"' ? "" : character);
    spaces = "";
  }
  return quoted ? undefined : value;
}
