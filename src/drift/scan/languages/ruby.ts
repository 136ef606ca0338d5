import { bracketed, endOf, stringAt, stringsIn } from "../expression.js";
import { BACKSLASH, delimiterEnd, heredocEnd, SINGLE_QUOTED, type Span, type Syntax } from "../lexer.js";
import type { Language, Usage } from "../model.js";
import { isName } from "../names.js";
import { defaultAt } from "../usage.js";

const INTERPOLATED = { kind: "string", escape: BACKSLASH, interpolation: /#\{/ } as const;

const SCRIPT: readonly Span[] = [
  { kind: "comment", open: /#(?:(?!%>).)*/ },
  { kind: "comment", open: /=begin(?<![^\n]=begin)/, close: /\n=end/ },
  { kind: "comment", open: /\n__END__\n[^]*/ },
  { kind: "string", open: /<<[~-]?'[A-Z_]+'/, close: heredocEnd, heredoc: true },
  { ...INTERPOLATED, open: /<<(?:[~-]"?[A-Za-z_]+"?|"?[A-Z_]{2,}"?)/, close: heredocEnd, heredoc: true },
  { ...INTERPOLATED, open: /"(?<![$\\]")/, close: /"/ },
  SINGLE_QUOTED,
  { ...INTERPOLATED, open: /%[qQr][({[<|/!]/, close: delimiterEnd },
  { kind: "string", open: /\/(?<=(?:[=(,~!&|{[]|\b(?:when|if|unless|split|match)) {0,2}\/)(?:[^\\/\n]|\\.){1,500}\// },
];

/** ERB runs wherever it stands, also in a comment of the file around it. */
const PAGE: Span = { kind: "comment", open: /%>/, close: /<%(?![%#])[=-]?/ };
const PLAIN: Syntax = { spans: SCRIPT };
const TEMPLATE: Syntax = { spans: [PAGE, ...SCRIPT], outer: PAGE };

export const ruby: Language = {
  files: /\.(?:rb|rake|ru|erb|jbuilder|gemspec)$|(?:^|\/)(?:Gemfile|Rakefile|config\/.*\.ya?ml)$/,
  trigger: /\bENV\b|require_keys/g,
  syntax: (file) => (/\.(?:erb|ya?ml)$/.test(file) ? TEMPLATE : PLAIN),
  environment: { pattern: () => /\bENV\b(?<!\w::ENV)/g, index: "unknown" },
  functions: /\bdef (?:self\.)?(\w+[?!]?)\(/g,
  scan(source, facts) {
    for (const call of source.code.matchAll(/\bENV\.fetch (?=("§+"(,)?))/g)) {
      const name = stringAt(source, endOf(call)) ?? "";
      const usage: Usage = call[2] ? defaultAt(source, endOf(call) + (call[1]?.length ?? 0)) : { need: "required" };
      if (isName(name)) facts.reads.push({ ...usage, name, offset: call.index });
    }
    for (const call of source.code.matchAll(/\bDotenv\.require_keys\(/g)) {
      const range = { start: call.index, end: bracketed(source.code, endOf(call) - 1).end };
      for (const { value, offset } of stringsIn(source, range)) {
        if (isName(value)) facts.reads.push({ name: value, offset, need: "required" });
      }
    }
  },
};
