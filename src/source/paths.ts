import { posix } from "node:path";

/** A path written in a file of `folder`, from the repository root. Undefined when it leads outside. */
export function inRepository(folder: string, path: string): string | undefined {
  const forward = path.replaceAll("\\", "/");
  if (/^(\/|~(\/|$)|[A-Za-z]:\/)/.test(forward)) return undefined;
  const joined = posix.join(folder, forward).replace(/\/$/, "");
  if (joined === ".." || joined.startsWith("../")) return undefined;
  return joined === "." ? "" : joined;
}

export function folderOf(file: string): string {
  return file.slice(0, Math.max(0, file.lastIndexOf("/")));
}
