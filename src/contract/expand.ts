import { MAX_EXPANDED_LENGTH, MAX_EXPANDED_TOTAL, MAX_REFERENCE_DEPTH } from "./limits.js";
import { VARIABLE_NAME } from "./model.js";

/** A value before expansion. */
export interface Raw {
  text: string;
  sensitive: boolean;
  secret: boolean;
  /** `dotenv` also has `${NAME:-fallback}`, `${NAME-fallback}` and `\${`. */
  syntax: "literal" | "envctl" | "dotenv";
}

export interface ExpansionError {
  kind:
    "syntax_error" | "reference_resolution_error" | "cycle_error" | "depth_exceeded_error" | "length_exceeded_error";
  /** Holds no piece of a sensitive value. */
  detail: string;
  /** The declared variable that is referred to and has no value. */
  lacking?: string;
}

export interface Expansion {
  /** The raw text, after an error. */
  value: string;
  /** It is sensitive itself, or draws on a value that is. */
  sensitive: boolean;
  /** Its sensitive part is not merely a default, which all can read in the contract. */
  secret: boolean;
  status: "none" | "expanded" | "error";
  references: readonly string[];
  error?: ExpansionError;
}

interface Scope {
  /** The value that `${name}` means inside a value of this syntax. */
  lookUp: (name: string, syntax: Raw["syntax"]) => Raw | undefined;
  isDeclared: (name: string) => boolean;
}

/** Gives a function that expands `${NAME}` in one variable's value, and remembers its results. */
export function expander({ lookUp, isDeclared }: Scope): (name: string, raw: Raw) => Expansion {
  const done = new Map<string, Expansion>();
  let total = 0;

  function expand(name: string, raw: Raw, path: readonly string[]): Expansion {
    const result = done.get(name) ?? expandAnew(name, raw, path);
    done.set(name, result);
    return result;
  }

  function expandAnew(name: string, raw: Raw, path: readonly string[]): Expansion {
    const { text, sensitive, secret } = raw;
    const unchanged: Expansion = { value: text, sensitive, secret, status: "none", references: [] };
    if (raw.syntax === "literal") return unchanged;
    if (path.length > MAX_REFERENCE_DEPTH) {
      const detail = `Expansion depth exceeded for '${name}'`;
      return { ...unchanged, status: "error", error: { kind: "depth_exceeded_error", detail } };
    }
    return text.includes("${") ? substitute(raw, [...path, name]) : unchanged;
  }

  function follow(name: string, from: Raw, path: readonly string[]): Expansion | ExpansionError {
    const target = lookUp(name, from.syntax);
    if (!target) {
      const kind = "reference_resolution_error";
      if (isDeclared(name)) return { kind, detail: `Missing value for referenced key '${name}'`, lacking: name };
      // What follows `${` in a secret may be no name at all, but more of the secret.
      return { kind, detail: from.sensitive ? "Unknown placeholder" : `Unknown placeholder '${name}'` };
    }
    if (path.includes(name)) return { kind: "cycle_error", detail: `Cycle detected: ${[...path, name].join(" -> ")}` };
    const result = expand(name, target, path);
    return result.error ?? result;
  }

  function substitute(raw: Raw, path: readonly string[]): Expansion {
    const references = new Set<string>();
    let { sensitive, secret } = raw;
    let value = "";
    const fail = (error: ExpansionError): Expansion => ({
      value: raw.text,
      sensitive,
      secret,
      status: "error",
      references: [...references],
      error,
    });

    for (const part of parse(raw)) {
      if (part === undefined) return fail({ kind: "syntax_error", detail: "A placeholder is not of the form ${NAME}" });
      if (typeof part === "string") value += part;
      else if (part.fallback !== undefined && !lookUp(part.name, raw.syntax)) value += part.fallback;
      else {
        if (!raw.sensitive || lookUp(part.name, raw.syntax) || isDeclared(part.name)) references.add(part.name);
        const target = follow(part.name, raw, path);
        if ("kind" in target) return fail(target);
        sensitive ||= target.sensitive;
        secret ||= target.secret;
        value += target.value === "" && part.replacesEmpty ? (part.fallback ?? "") : target.value;
      }
      if (value.length > MAX_EXPANDED_LENGTH || total + value.length > MAX_EXPANDED_TOTAL) {
        const limits = `${MAX_EXPANDED_LENGTH} characters for one value, or ${MAX_EXPANDED_TOTAL} for all`;
        return fail({ kind: "length_exceeded_error", detail: `Expansion exceeds ${limits}` });
      }
    }
    total += value.length;
    return { value, sensitive, secret, status: "expanded", references: [...references] };
  }

  return (name, raw) => expand(name, raw, []);
}

interface Reference {
  name: string;
  fallback?: string;
  replacesEmpty: boolean;
}

/** Text and references in order; a lone undefined when a placeholder is malformed. */
export function parse({ text, syntax }: Pick<Raw, "text" | "syntax">): (string | Reference | undefined)[] {
  const parts: (string | Reference)[] = [];
  let position = 0;
  for (let start = text.indexOf("${"); start >= 0; start = text.indexOf("${", position)) {
    if (syntax === "dotenv" && text[start - 1] === "\\") {
      parts.push(text.slice(position, start - 1), "${");
      position = start + 2;
      continue;
    }
    const end = text.indexOf("}", start);
    const body = end < 0 ? "" : text.slice(start + 2, end);
    const [, name = body, colon, fallback] = (syntax === "dotenv" && /^(\w+)(:?)-([^]*)$/.exec(body)) || [];
    if (!VARIABLE_NAME.test(name) || fallback?.includes("${")) return [undefined];
    parts.push(text.slice(position, start), { name, fallback, replacesEmpty: colon === ":" });
    position = end + 1;
  }
  return [...parts, text.slice(position)];
}
