export interface Statement {
  /** Without its semicolon. One of psql's own commands starts with a backslash. */
  text: string;
  /** Where it starts in its file. */
  offset: number;
  /** The rows that follow `COPY ... FROM stdin`. */
  rows?: { text: string; offset: number };
}

const COPY_IN = /^copy\s[^]*\sfrom\s+stdin\b/i;
const ATOMIC_BODY = /^create\s+(or\s+replace\s+)?(function|procedure)\b[^$]*\bbegin\s+atomic\b/i;
const IDENTIFIER_PART = /[\w$\u0080-\uffff]/;

/** Splits a script where psql would. What is left unclosed runs to the end, for Postgres to report. */
export function splitStatements(sql: string): Statement[] {
  const statements: Statement[] = [];
  for (let offset = skipBlank(sql, 0); offset < sql.length;) {
    const end = sql[offset] === "\\" ? endOf(sql, "\n", offset) : statementEnd(sql, offset);
    const text = sql.slice(offset, end).trimEnd();
    let next = end + 1;
    if (COPY_IN.test(text)) {
      const start = endOf(sql, "\n", end) + 1;
      const terminator = /^\\\.$/gm;
      terminator.lastIndex = start;
      const stop = terminator.exec(sql)?.index ?? sql.length;
      statements.push({ text, offset, rows: { text: sql.slice(start, stop), offset: start } });
      next = stop + 2;
    } else if (text !== "") {
      statements.push({ text, offset });
    }
    offset = skipBlank(sql, next);
  }
  return statements;
}

function statementEnd(sql: string, start: number): number {
  const special = /--|\/\*|['"();$]/g;
  let depth = 0;
  let lastSemicolon: number | undefined;
  special.lastIndex = start;
  for (let match = special.exec(sql); match; match = special.exec(sql)) {
    const { 0: token, index } = match;
    if (token === "(") depth++;
    else if (token === ")") depth--;
    else if (token !== ";") special.lastIndex = skipQuoted(sql, token, index);
    else if (depth <= 0) {
      // The statements inside `BEGIN ATOMIC` have semicolons of their own, up to a lone `END`.
      const piece = sql.slice(lastSemicolon === undefined ? start : skipBlank(sql, lastSemicolon + 1), index);
      const isInBody =
        lastSemicolon === undefined
          ? ATOMIC_BODY.test(piece) && !/atomic\s+end\s*$/i.test(piece)
          : !/^end\b/i.test(piece);
      if (!isInBody) return index;
      lastSemicolon = index;
    }
  }
  return sql.length;
}

/** The position after the comment, string or quoted name that starts here. */
function skipQuoted(sql: string, token: string, at: number): number {
  if (token === "--" || token === "/*") return skipBlank(sql, at, true);
  if (token === "$") {
    const tag = /^\$(?!\d)[\w\u0080-\uffff]*\$/.exec(sql.slice(at, at + 128))?.[0];
    if (tag === undefined || IDENTIFIER_PART.test(sql.charAt(at - 1))) return at + 1;
    return endOf(sql, tag, at + tag.length) + tag.length;
  }
  const hasEscapes = token === "'" && /e/i.test(sql.charAt(at - 1)) && !IDENTIFIER_PART.test(sql.charAt(at - 2));
  if (!hasEscapes) return endOf(sql, token, at + 1) + 1;
  for (let index = at + 1; index < sql.length; index++) {
    if (sql[index] === "\\" || sql.startsWith("''", index)) index++;
    else if (sql[index] === "'") return index + 1;
  }
  return sql.length;
}

/** The position after any white space and comments. An unclosed comment is left for Postgres, unless `always`. */
function skipBlank(sql: string, from: number, always = false): number {
  let at = from;
  for (;;) {
    if (/\s/.test(sql.charAt(at))) at++;
    else if (sql.startsWith("--", at)) at = endOf(sql, "\n", at);
    else if (!sql.startsWith("/*", at)) return at;
    else {
      const end = commentEnd(sql, at);
      if (end === undefined) return always ? sql.length : at;
      at = end;
    }
  }
}

function commentEnd(sql: string, start: number): number | undefined {
  const edge = /\/\*|\*\//g;
  let depth = 0;
  edge.lastIndex = start;
  for (let match = edge.exec(sql); match; match = edge.exec(sql)) {
    depth += match[0] === "/*" ? 1 : -1;
    if (depth === 0) return edge.lastIndex;
  }
  return undefined;
}

function endOf(sql: string, text: string, from: number): number {
  const index = sql.indexOf(text, from);
  return index === -1 ? sql.length : index;
}
