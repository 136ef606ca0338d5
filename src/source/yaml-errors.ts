import type { ErrorCode, YAMLError } from "yaml";
import { Refusal } from "./document.js";

type Advice = readonly [cause: string, fix: string];

const INDENT = "Indent the line like its neighbours, and check that each key is followed by `: `.";
const QUOTE = "Put the value in quotes.";
const TAB: Advice = ["a tab is used for indentation", "Indent with spaces."];
const UNCLOSED: Advice = ["a quote or bracket is not closed", "Close it, or put the whole value in quotes."];
const OTHER: Advice = [
  "something here is out of place",
  "Check the line's indentation, and quote values that hold punctuation.",
];

/** The library's own messages quote the source, which may be a secret. */
const ADVICE: Partial<Record<ErrorCode, Advice>> = {
  TAB_AS_INDENT: TAB,
  BAD_INDENT: ["the indentation does not line up", INDENT],
  BAD_DQ_ESCAPE: ["a backslash in double quotes starts no known escape", "Use single quotes, or double the backslash."],
  BAD_SCALAR_START: ["a value starts with a reserved character", QUOTE],
  BLOCK_AS_IMPLICIT_KEY: [
    "a value holds `: `, or the next line is indented too far",
    "Put the value in quotes, or correct the indentation.",
  ],
  BLOCK_IN_FLOW: ["an indented block stands inside brackets", "Close the brackets, or separate the items with commas."],
  MULTILINE_IMPLICIT_KEY: ["a key lacks its `: `, or is indented wrongly", INDENT],
  MISSING_CHAR: ["a `: `, `-`, comma or space is missing", INDENT],
  KEY_OVER_1024_CHARS: ["a key is longer than 1,024 characters", "Shorten the key."],
};

/** Text copied from a web page or a chat is often indented with these, which YAML takes for part of the key. */
export const SPECIAL_INDENT = /^ *[\u00a0\u2000-\u200b\u3000]/m;

export function specialSpace(offset: number): Refusal {
  return new Refusal("A no-break or other special space is used for indentation.", "Indent with plain spaces.", offset);
}

export function syntaxRefusal(error: YAMLError, text: string): Refusal {
  const refuse = ([cause, fix]: Advice, offset: number) =>
    new Refusal(`This is not valid YAML: ${cause}.`, fix, offset);
  const [offset] = error.pos;
  const lineStart = offset === 0 ? 0 : text.lastIndexOf("\n", offset - 1) + 1;
  const [nearby = ""] = /^.*\n?.*/.exec(text.slice(lineStart)) ?? [];

  const tab = /^ *\t[ \t]*[^\s#]/m.exec(nearby);
  if (tab) return refuse(TAB, lineStart + tab.index);
  const oddSpace = SPECIAL_INDENT.exec(nearby);
  if (oddSpace) return specialSpace(lineStart + oddSpace.index);
  if (/:\u00a0/.test(nearby)) return refuse(["a no-break space follows a colon", "Use a plain space."], offset);
  const fence = text.search(/^```/m);
  if (fence !== -1) return refuse(["it holds a Markdown code fence", "Remove the lines of three backticks."], fence);
  const closing = /^Missing closing (["'])/.exec(error.message)?.[1];
  if (closing) return refuse(UNCLOSED, text.lastIndexOf(closing, offset - 1));
  if (/^Flow .* end with a/.test(error.message)) return refuse(UNCLOSED, text.slice(0, offset).trimEnd().length);
  return refuse(ADVICE[error.code] ?? OTHER, offset);
}
