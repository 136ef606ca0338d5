import { type Located, mapping, type Parsed, parseDocument } from "../../../source/document.js";
import type { Cursor } from "../../cursor.js";

const MARKER = /^#\s*(>>>|<<<) envctl (?:(.*) )?(?:launch|dependency) env (?:>>>|<<<)$/;
const ASSIGNMENT = /^(?:export\s+)?([A-Za-z_]\w*)\s*=\s*(.*)$/;
const TRUE = /^(1|true|yes|on)$/i;
const FALSE = /^(0|false|no|off)$/i;

/**
 * Not dotenv: a setting has no trailing comment, and some comments open a section of variables. The value is
 * `{ settings, sections }`, the latter by scope, such as `shared` or `main service worker`.
 */
export function parseEnvctl(file: string, source: string): Parsed {
  return parseDocument(file, source, (text) => {
    const settings = new Map<string, Located>();
    const sections = new Map<string, Map<string, Located>>();
    let section: Map<string, Located> | undefined;
    for (const { 0: raw, index: offset } of text.matchAll(/.+/g)) {
      const [, marker, scope = "shared"] = MARKER.exec(raw.trim()) ?? [];
      if (marker) section = marker === ">>>" ? (sections.get(scope) ?? new Map()) : undefined;
      if (marker && section) sections.set(scope, section);
      const [, name, value = ""] = ASSIGNMENT.exec(raw.trim()) ?? [];
      if (name) (section ?? settings).set(name, { value: unquoted(section ? uncommented(value) : value), offset });
    }
    const scopes = new Map([...sections].map(([scope, variables]) => [scope, mapping(0, variables)]));
    return mapping(
      0,
      new Map([
        ["settings", mapping(0, settings)],
        ["sections", mapping(0, scopes)],
      ]),
    );
  });
}

function uncommented(value: string): string {
  return /^("[^"]*"|'[^']*')(?=\s+#|$)/.exec(value)?.[0] ?? value.split(/\s#/, 1).join("").trim();
}

function unquoted(value: string): string {
  return /^(["'])(.*)\1$/.exec(value)?.[2] ?? value;
}

/** Each reader takes several spellings of a key, of which the first that is set counts. */
export interface Settings {
  names: readonly string[];
  cursor(...keys: string[]): Cursor;
  text(...keys: string[]): string | undefined;
  flag(...keys: string[]): boolean | undefined;
  number(key: string): number | undefined;
  /** Those that nothing has asked for. */
  unread(): string[];
}

export function settingsOf(values: ReadonlyMap<string, string>, root: Cursor): Settings {
  const asked = new Set<string>();
  const keyOf = (keys: string[]) => keys.find((key) => values.get(key)) ?? "";
  const cursor = (...keys: string[]) => root.to("settings", keyOf(keys));
  const text = (...keys: string[]) => {
    for (const key of keys) asked.add(key);
    return values.get(keyOf(keys));
  };
  return {
    names: [...values.keys()],
    cursor,
    text,
    flag(...keys) {
      const value = text(...keys);
      if (value === undefined) return undefined;
      if (TRUE.test(value) || FALSE.test(value)) return TRUE.test(value);
      cursor(...keys).warn(
        `\`${keyOf(keys)}\` is neither true nor false, so its default applies.`,
        "Write `true` or `false`.",
      );
      return undefined;
    },
    number(key) {
      const value = text(key);
      if (value === undefined) return undefined;
      if (/^\d+$/.test(value) && Number(value) <= 65535) return Number(value);
      cursor(key).error(`\`${key}\` is not a number up to 65535.`, "Write digits only, with no comment after them.");
      return undefined;
    },
    unread: () => [...values.keys()].filter((key) => !asked.has(key)),
  };
}
