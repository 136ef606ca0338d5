export function isName(text: string): boolean {
  return text.length <= 200 && /^[A-Za-z_]\w*$/.test(text);
}

/** The conventional shape, asked for wherever a form alone does not prove that a name is a variable's. */
export function isUpperName(text: string): boolean {
  return text.length <= 200 && /^[A-Z][A-Z0-9_]*$/.test(text);
}

/** `apiKey`, `api-key` and `api.key` as `API_KEY`. */
export function upperSnake(text: string): string {
  return text
    .replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, "_")
    .replace(/\W/g, "_")
    .toUpperCase();
}

/** A copy. A slice of a file's text would keep the whole text in memory. */
export function detached(text: string): string {
  // V8 copies a short one anyway.
  return text.length < 13 ? text : Buffer.from(text).toString();
}
