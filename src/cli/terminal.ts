/** Results go to stdout. */
export function print(text: string): void {
  process.stdout.write(endLine(text));
}

/** Progress and diagnostics go to stderr. */
export function printError(text: string): void {
  process.stderr.write(endLine(text));
}

/** False when the stream is piped or `NO_COLOR` is set; output is then plain ASCII too. */
export function hasColour(stream: "stdout" | "stderr"): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  if (FORCE_COLOR) return FORCE_COLOR !== "0" && FORCE_COLOR !== "false";
  return process[stream].isTTY && TERM !== "dumb";
}

/** As the Python envctl prints it: indented by two, in ASCII. */
export function printJson(value: unknown): void {
  const escape = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  print(JSON.stringify(value, sortKeys, 2).replace(/[\u007f-\uffff]/g, escape));
}

function sortKeys(_key: string, value: unknown): unknown {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  const keys = Object.keys(value);
  if (keys.every((key, index) => (keys[index - 1] ?? "") <= key)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

function endLine(text: string): string {
  return text === "" || text.endsWith("\n") ? text : `${text}\n`;
}
