/** Tells secrets from placeholders, development values and settings that are sensitive only by default. */

const MASKED =
  /example|placeholder|change.?(me|this|it)|replace.?(me|this|with)|redacted|x{5}|\*{3}|\.{3}|<[\w -]+>|\$\{|\{\{/i;
const PLACEHOLDER_WORD =
  /(^|[^a-z])(your|dummy|fake|mock|sample|demo|todo|fixme|unused|tbd|insecure|unsafe|test(ing)?|dev(elopment)?|local(host)?|ci|foo|bar|here|not.?(a.?|so.?)?(real|secret))([^a-z]|$)/i;
const STOCK_WORDS =
  /secret|pass(word|wd)?|postgres(ql)?|mysql|redis|minio|admin|root|user|guest|default|super|token|key|my|12345?6?7?8?9?0?|123|[^a-z\d]/gi;
const SECRET_NAME = /SECRET|PASS(WORD|WD|PHRASE)?(_|$)|TOKEN|KEY(_|$)|CREDENTIAL|SALT|PEPPER/i;
const PUBLIC_NAME =
  /PUBLIC|PUBLISHABLE|^(VITE|REACT_APP)_|(^|_)(ID|SHA|HASH|COMMIT|REVISION|VERSION|TAG|NAME|USER(NAME)?|BUCKET|HOST|DOMAIN|REGION|PATH|FILE|DIR|HEADER|ALGORITHM|PREFIX|(SITE|ANON)_?KEY)$/i;
const LOCAL_HOST = /^([^.]*|127\..*|0\.0\.0\.0|\[.*|(.*\.)?(localhost|local|test|invalid|example|docker\.internal))$/i;
const PATH_OR_ADDRESS = /^((\.{1,2}|~|%[\w.]+%)?(\/[a-z\d_.-]+){2,}|[\w.+-]+@([a-z\d-]+\.)+[a-z]{2,})$/;
const URL_PARTS = /^[a-z][\w+.:-]*:\/\/(?:[^:/@]*(?::([^/]*))?@)?([^:/?#]*)(.*)$/is;

/** It holds a long run of varied characters, as generated values do and words do not. */
export function looksRandom(value: string): boolean {
  const isVaried = (run: string) => {
    const switches = run.match(/\d[A-Za-z]|[A-Za-z]\d|[a-z][A-Z]{2}|[A-Z]{2}[a-z]/g)?.length ?? 0;
    return switches >= 3 && new Set(run).size >= 8;
  };
  return (value.replace(/(?<=[\da-f]{4})-(?=[\da-f]{4})/g, "").match(/[A-Za-z\d+/]{16,}/g) ?? []).some(isVaried);
}

/** Someone typed it to show a value's shape. */
export function isMasked(value: string): boolean {
  return MASKED.test(value) || /(.)\1{9}/.test(value);
}

/** Someone counted along the keyboard. */
export function isCounted(value: string): boolean {
  return /1234567|abcdefg|abc123|a1b2c3|deadbeef/i.test(value);
}

function isPlaceholder(value: string): boolean {
  if (isMasked(value)) return true;
  return !looksRandom(value) && (PLACEHOLDER_WORD.test(value) || value.replace(STOCK_WORDS, "").length < 2);
}

/** Whether it would do harm to publish this value of a sensitive variable. */
export function isSecret(name: string, value: string, markedSensitive: boolean): boolean {
  if (value.includes("PRIVATE KEY-----")) return looksRandom(value);
  const url = URL_PARTS.exec(value);
  if (url) {
    const [, password, host = "", rest = ""] = url;
    if (LOCAL_HOST.test(host)) return password !== undefined && looksRandom(password) && !isMasked(password);
    if (password) return !isPlaceholder(password);
    return (
      (markedSensitive || /WEBHOOK/i.test(name) || /[?&]\w*(key|token|secret|sig|password)=/i.test(rest)) &&
      looksRandom(rest) &&
      !isMasked(rest)
    );
  }
  if (isPlaceholder(value) || PATH_OR_ADDRESS.test(value)) return false;
  if (!markedSensitive && PUBLIC_NAME.test(name)) return false;
  if (looksRandom(value)) return true;
  // A single word or number turns up in files by chance.
  return (markedSensitive || SECRET_NAME.test(name)) && !/^([A-Z]?[a-z]{1,15}|[\d.]+)$/.test(value);
}
