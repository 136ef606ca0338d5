import { posix } from "node:path";
import { formatBytes } from "./limits.js";
import { Unreadable } from "./tree.js";

/** Most paths have no part that starts with a dot, and are normal as they are. */
const PLAIN = /^[\w-][\w.-]*(?:\/[\w-][\w.-]*)*$/;

/** The path in its normal form, or undefined if it leaves the repository's files. */
export function confine(path: string): string | undefined {
  if (PLAIN.test(path)) return path;
  const slashed = path.replaceAll("\\", "/");
  if (/^(\/|[A-Za-z]:\/)|\0/.test(slashed)) return undefined;
  const normal = posix.normalize(slashed).replace(/\/$/, "");
  // `.git` is no part of the content, and holds the checkout's credentials.
  if (/^\.\.(\/|$)|(^|\/)\.git(\/|$)/i.test(normal)) return undefined;
  return normal === "." ? "" : normal;
}

export function outside(path: string): Unreadable {
  return new Unreadable(`\`${path}\` leads outside the repository.`, "Use a file inside the repository.");
}

export function tooLarge(path: string, maxBytes: number): Unreadable {
  return new Unreadable(
    `\`${path}\` is larger than the limit of ${formatBytes(maxBytes)}.`,
    "Split the file, or check that it is the one you meant.",
  );
}

export function linkLoop(path: string): Unreadable {
  return new Unreadable(`\`${path}\` is a symbolic link that never reaches a file.`, "Point the link at a file.");
}
