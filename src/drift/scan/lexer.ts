/** A stretch of text that is not code. Patterns are given without flags, and have no capturing groups. */
export interface Span {
  /** An `expanded` span is kept as it is, but nothing else can open inside it. */
  kind: "comment" | "string" | "expanded";
  open: RegExp;
  /** Absent when `open` matches the whole span. */
  close?: RegExp | ((opener: string) => string);
  /** What to step over inside, such as a backslash and the character after it. */
  escape?: RegExp;
  /** Opens code inside the span, up to the bracket that matches the last character of this. */
  interpolation?: RegExp;
  /** The body starts on the next line. */
  heredoc?: boolean;
}

export interface Syntax {
  spans: readonly Span[];
  /** The span that a file starts in, such as the page around `<?php`. */
  outer?: Span;
}

/** Stands for each character inside a string. */
export const FILLER = "§";

export const BACKSLASH = /\\[^]/;
export const SLASH_COMMENT: Span = { kind: "comment", open: /\/\/.*/ };
export const BLOCK_COMMENT: Span = { kind: "comment", open: /\/\*/, close: /\*\// };
export const HASH_COMMENT: Span = { kind: "comment", open: /#.*/ };
export const DOUBLE_QUOTED: Span = { kind: "string", open: /"(?<!\\")(?:[^"\\\n]|\\[^])*"/ };
export const SINGLE_QUOTED: Span = { kind: "string", open: /'(?<!\\')(?:[^'\\\n]|\\[^])*'/ };
export const CHARACTER: Span = { kind: "string", open: /'(?:[^'\\\n]|\\.[^'\n]{0,8})'/ };
/** Placeholders count inside YAML's strings, so only its comments are masked. */
export const YAML: Syntax = { spans: [{ kind: "comment", open: /#(?<!\S#).*/ }] };

const CLOSERS: Readonly<Record<string, string>> = { "{": "}", "(": ")", "[": "]", "<": ">" };

/** The pattern that ends a literal such as `%q{...}` or `~r/.../`. */
export function delimiterEnd(opener: string): string {
  return `\\${CLOSERS[opener.slice(-1)] ?? opener.slice(-1)}`;
}

/** The pattern of the line that ends the heredoc which `opener` starts. */
export function heredocEnd(opener: string): string {
  return String.raw`\n[ \t]*${/\w+/.exec(opener)?.[0] ?? ""}\b`;
}

interface Open {
  span: Span;
  /** Finds the next escape (group 1), interpolation (group 2) or the end. */
  inside: RegExp;
}

const NEVER = "(?!)";
const openers = new WeakMap<Syntax, { plain: RegExp; nested: RegExp }>();
const insides = new WeakMap<Span, RegExp>();

function openersOf(syntax: Syntax) {
  let patterns = openers.get(syntax);
  if (!patterns) {
    const source = syntax.spans.map((span) => `(${span.open.source})`).join("|") || NEVER;
    patterns = { plain: new RegExp(source, "g"), nested: new RegExp(`${source}|[{}()]`, "g") };
    openers.set(syntax, patterns);
  }
  return patterns;
}

function enter(span: Span, opener: string): Open {
  let inside = insides.get(span);
  if (!inside) {
    const close = typeof span.close === "function" ? span.close(opener) : (span.close?.source ?? NEVER);
    inside = new RegExp(`(${span.escape?.source ?? NEVER})|(${span.interpolation?.source ?? NEVER})|${close}`, "g");
    if (typeof span.close !== "function") insides.set(span, inside);
  }
  return { span, inside };
}

/**
 * The text at the same offsets with only its code left, so that a pattern cannot match in a comment or a string.
 * A comment becomes spaces, a string of any kind `"§§§"`, and an interpolation `"§§(code)§"`.
 */
export function mask(text: string, syntax: Syntax): string {
  const { plain, nested } = openersOf(syntax);
  const interpolations: { open: Open; bracket: string; depth: number }[] = [];
  let heredoc: { open: Open; start: number } | undefined;
  let code = "";

  const copyTo = (end: number) => (code += text.slice(code.length, end));
  const fillTo = (end: number, filler: string, last = "") => {
    if (end > code.length) code += filler.repeat(end - code.length - last.length) + last;
  };
  /** Covers up to `end`. `sign` ends a string's mark, and is left out of a comment's. */
  const cover = ({ kind }: Span, end: number, filler: string, sign = "") => {
    if (kind === "expanded") copyTo(end);
    else if (kind === "string") fillTo(end, filler, sign);
    else fillTo(end, " ");
  };
  const maskBody = (open: Open) => {
    const { span } = open;
    open.inside.lastIndex = code.length;
    let match = open.inside.exec(text);
    while (match?.[1] !== undefined) match = open.inside.exec(text);
    cover(span, match?.index ?? text.length, FILLER);
    if (!match) return;
    const end = match.index + match[0].length;
    if (match[2] === undefined) {
      cover(span, Math.min(match.index + 1, end), '"');
      cover(span, end, " ");
    } else {
      interpolations.push({ open, bracket: match[2].slice(-1), depth: 0 });
      fillTo(end, " ", "(");
    }
  };

  if (syntax.outer) maskBody(enter(syntax.outer, ""));
  while (code.length < text.length) {
    const current = interpolations.at(-1);
    const pattern = current ? nested : plain;
    pattern.lastIndex = code.length;
    const match = pattern.exec(text);
    if (heredoc && heredoc.start <= (match?.index ?? text.length)) {
      const { open, start } = heredoc;
      heredoc = undefined;
      copyTo(start);
      maskBody(open);
      continue;
    }
    if (!match) break;

    const end = match.index + match[0].length;
    const span = syntax.spans[match.indexOf(match[0], 1) - 1];
    copyTo(match.index);
    if (!span) {
      if (current?.bracket === match[0]) current.depth++;
      if (current && CLOSERS[current.bracket] === match[0] && current.depth-- === 0) {
        interpolations.pop();
        code += ")";
        maskBody(current.open);
      } else copyTo(end);
    } else if (span.heredoc) {
      cover(span, end, " ", '"');
      const lineEnd = heredoc ? -1 : text.indexOf("\n", end);
      if (!heredoc) heredoc = { open: enter(span, match[0]), start: lineEnd < 0 ? text.length : lineEnd };
    } else if (span.close) {
      cover(span, end, " ", '"');
      maskBody(enter(span, match[0]));
    } else {
      cover(span, match.index + 1, '"');
      cover(span, end, FILLER, '"');
    }
  }
  return copyTo(text.length);
}
