/** In hex. Importing `node:crypto` would load all of Web Crypto too, which shows in the start-up time. */
export function sha256(text: string): string {
  return process.getBuiltinModule("node:crypto").createHash("sha256").update(text).digest("hex");
}
