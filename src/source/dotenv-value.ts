export type Quote = '"' | "'" | "`" | "";

/** Why loaders disagree about a line. `cause` follows "The value of NAME". */
export interface Doubt {
  cause: string;
  fix: string;
}

export interface DotenvValue {
  value: string;
  quote: Quote;
  literal?: boolean;
  /** Where the value starts and ends in the text, with its quotes. */
  start: number;
  end: number;
  doubt?: Doubt;
}

const ESCAPES: Partial<Record<string, string>> = { n: "\n", r: "\r", '"': '"', "\\": "\\", $: "$", "`": "`" };
const BARE_DOLLAR = /(?<!\\)\$[\w$(]/;
const REST_IS_COMMENT = /[^\S\n]*(#|\n|$)/y;

export function endOfLine(text: string, offset: number): number {
  const end = text.indexOf("\n", offset);
  return end === -1 ? text.length : end;
}

/** Reads the value that follows the `=` just before `offset`. */
export function readValue(name: string, text: string, offset: number): DotenvValue {
  const rest = text.slice(offset, endOfLine(text, offset));
  const start = offset + rest.length - rest.trimStart().length;
  const quote = text[start];
  if (quote !== '"' && quote !== "'" && quote !== "`") return unquoted(name, rest, offset);

  const close = closingQuote(text, start, quote);
  REST_IS_COMMENT.lastIndex = close + 1;
  if (close !== -1 && REST_IS_COMMENT.test(text)) return quoted(name, text.slice(start + 1, close), quote, start);

  const last = rest.trimEnd().length - 1 + offset;
  const whole =
    last > start && text[last] === quote
      ? quoted(name, text.slice(start + 1, last), quote, start)
      : unquoted(name, rest, offset);
  if (close === -1 || close > last) {
    const fix = `Close the quote: \`${name}=${quote === '"' ? '"..."' : "'...'"}\`.`;
    return { ...whole, doubt: { cause: "opens a quote that is not closed, so some loaders drop it", fix } };
  }
  const cause = "goes on after its closing quote, so some loaders cut it there and others drop it";
  return { ...whole, doubt: { cause, fix: quoteAdvice(name, whole.value) } };
}

function closingQuote(text: string, start: number, quote: Quote): number {
  if (quote !== '"') return text.indexOf(quote, start + 1);
  for (let at = start + 1; at < text.length; at++) {
    if (text[at] === "\\") at++;
    else if (text[at] === quote) return at;
  }
  return -1;
}

function unquoted(name: string, rest: string, offset: number): DotenvValue {
  if (/^#.*\s\S/.test(rest)) {
    const cause = "starts with `#`, which some loaders take for a comment and others for the value";
    const fix = `Put it in single quotes: \`${name}='...'\`. For an empty value, write \`${name}='' # ...\`.`;
    return { value: "", quote: "", start: offset, end: offset, doubt: { cause, fix } };
  }
  const comment = rest.search(/\s#/);
  const value = rest.slice(0, comment === -1 ? undefined : comment).trim();
  const start = value === "" ? offset : offset + rest.indexOf(value);
  const read: DotenvValue = { value, quote: "", start, end: start + value.length };
  if (value.includes("#")) {
    const cause = "holds a `#` without quotes, so some loaders cut it there and others do not";
    return { ...read, doubt: { cause, fix: quoteAdvice(name, value) } };
  }
  if (/^[“‘].*[”’]$/.test(value)) {
    const cause = "stands in curly quotes, which loaders take for part of the value";
    return { ...read, doubt: { cause, fix: quoteAdvice(name, value) } };
  }
  return value.includes("$") ? { ...read, doubt: dollarDoubt(name, value, value) } : read;
}

function quoted(name: string, inner: string, quote: Quote, start: number): DotenvValue {
  const read: DotenvValue = { value: inner, quote, start, end: start + inner.length + 2 };
  if (quote !== '"') return { ...read, literal: quote === "'" };
  const value = inner.replace(/\\(.)/g, (escape, character: string) => ESCAPES[character] ?? escape);
  if (/\\["\\$`t]/.test(inner)) {
    const cause = "holds a backslash in double quotes, which some loaders keep and others drop";
    const literal = !inner.replace(/\\./g, "").includes("${");
    return { ...read, value, literal, doubt: { cause, fix: quoteAdvice(name, value, ", without escapes") } };
  }
  return { ...read, value, doubt: dollarDoubt(name, inner, value) };
}

function dollarDoubt(name: string, written: string, value: string): Doubt | undefined {
  if (!BARE_DOLLAR.test(written)) return undefined;
  return {
    cause: "holds a `$`, which some loaders expand and others keep",
    fix: `${quoteAdvice(name, value)} For a reference, write \`\${NAME}\`.`,
  };
}

function quoteAdvice(name: string, value: string, manner = ""): string {
  const quote = safeQuote(value);
  if (quote === "'") return `Put it in single quotes${manner}: \`${name}='...'\`.`;
  if (quote === '"') return `Put it in double quotes${manner}: \`${name}="..."\`.`;
  return "Encode the value, as base64 for example: no kind of quotes suits every loader.";
}

/** The quotes inside which all loaders take this value as it is. */
function safeQuote(value: string): Quote | undefined {
  if (!/['\r]/.test(value)) return "'";
  return /["\\$`\r]/.test(value) ? undefined : '"';
}

/** The value as it is best written after `=`. */
export function spell(value: string): string {
  if (/^[\w@%+=:,./-]*$/.test(value)) return value;
  // A line of its own inside a value could pass for a conflict marker.
  const quote = /^[<>]{7}/m.test(value) ? undefined : safeQuote(value);
  if (quote !== undefined) return quote + value + quote;
  return `"${value
    .replace(/["\\$`]/g, "\\$&")
    .replaceAll("\n", "\\n")
    .replaceAll("\r", "\\r")}"`;
}
