import { bracketed, endOf, stringAt, stringsIn } from "../expression.js";
import { BACKSLASH, BLOCK_COMMENT, heredocEnd, type Span, type Syntax } from "../lexer.js";
import type { Language, Read } from "../model.js";
import { isUpperName } from "../names.js";
import { readProcessors } from "./symfony.js";

/** The page around the PHP tags. Blade's `{{ ... }}` is code too. */
const PAGE: Span = {
  kind: "comment",
  open: /\?>|@endphp/,
  close: /<\?(?:php|=)|@php\b/,
  escape: /\{\{--(?:[^](?!--\}\})){0,2000}/,
  interpolation: /\{(?=[{!])|@(?:if|elseif|unless) ?\(/,
};
const INTERPOLATED = { kind: "string", escape: BACKSLASH, interpolation: /\{(?=\$)/ } as const;

const SYNTAX: Syntax = {
  outer: PAGE,
  spans: [
    PAGE,
    { kind: "comment", open: /(?:\/\/|#(?!\[))(?:(?!\?>).)*/ },
    BLOCK_COMMENT,
    { kind: "string", open: /<<<'\w+'/, close: heredocEnd, heredoc: true },
    { ...INTERPOLATED, open: /<<<"?\w+"?/, close: heredocEnd, heredoc: true },
    { ...INTERPOLATED, open: /"/, close: /"/ },
    { kind: "string", open: /'/, close: /'/, escape: BACKSLASH },
  ],
};

/** What the web server puts in `$_SERVER` for each request. */
const REQUEST_DATA =
  /^(?:(?:HTTP|REQUEST|SERVER|REMOTE|SCRIPT|PHP|CONTENT|DOCUMENT|PATH|ORIG|REDIRECT|GATEWAY|SSL|AUTH|QUERY|UNENCODED|IIS)_|HTTPS$|arg[cv]$)/;

/** Laravel's stock configuration names these for every driver, of which an application uses one or none. */
const STOCK_DRIVER =
  /^(?:(?:DB|REDIS|MEMCACHED|DYNAMODB|SQS|MAIL|MAILGUN|POSTMARK|LOG|PAPERTRAIL|SESSION|PUSHER|REVERB|ABLY|AWS|MYSQL_ATTR)_|(?:DATABASE|ASSET)_URL$)/;

export const php: Language = {
  files: /\.php$/,
  trigger: /env(?=\()|\$_ENV|\$_SERVER|Env::get|\benv: |[dD]otenv/g,
  syntax: () => SYNTAX,
  environment: { pattern: () => /\$_(?:ENV|SERVER)\b/g, index: "unknown" },
  getters: () => [
    { callee: /(?<![\w>:$])getenv\(/g, need: "unknown", namedDefault: true },
    { callee: /(?<![\w>:$])(?:env|Env::get)\(/g, need: "unknown" },
    { callee: /\bEnv::getOrFail\(/g, need: "required" },
  ],
  functions: /\bfunction (\w+) ?\(/g,
  scan(source, facts) {
    const { code } = source;
    const isServer = (offset: number) => code.slice(Math.max(0, offset - 12), offset).includes("$_SERVER");
    facts.reads = facts.reads.filter(({ name, offset }) => !(isServer(offset) && REQUEST_DATA.test(name)));
    facts.dynamic = facts.dynamic.filter(({ offset }) => !isServer(offset));
    if (/(?:^|\/)[cC]onfig\/\w+\.php$/.test(source.file)) {
      const isStock = ({ name, need }: Read) => need === "unknown" && STOCK_DRIVER.test(name);
      facts.reads = facts.reads.map((read) => (isStock(read) ? { ...read, need: "optional" } : read));
    }

    for (const call of /[dD]otenv/.test(source.text) ? code.matchAll(/->(required|ifPresent)\(/g) : []) {
      const need = call[1] === "required" ? "required" : "optional";
      for (const { value, offset } of stringsIn(source, {
        start: call.index,
        end: bracketed(code, endOf(call) - 1).end,
      })) {
        if (isUpperName(value)) facts.reads.push({ name: value, offset, need });
      }
    }
    for (const attribute of code.matchAll(/Autowire\(\s*env:/g)) {
      readProcessors(`%env(${stringAt(source, endOf(attribute)) ?? ""})%`, attribute.index, facts);
    }
    if (!source.text.includes("%env(")) return;
    for (const { value, offset } of stringsIn(source, { start: 0, end: code.length }))
      readProcessors(value, offset, facts);
  },
};
