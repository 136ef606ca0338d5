import * as z from "zod/mini";
import { encodePath } from "../report/markdown/escape.js";
import { LIMITS } from "../source/limits.js";
import { tooLarge } from "../source/refusals.js";
import { Unreadable } from "../source/tree.js";
import { statusOf, whyFailed, type GitHub } from "./client.js";
import { ifGiven, numberField, textField } from "./fields.js";

/** A tenth of what the job's token may ask in an hour. */
const MOST_READS = 100;

export const FETCH_THE_BASE =
  "Let git fetch the base: give the job `contents: read`, or check out with `fetch-depth: 2`.";

const fileSchema = z.object({
  type: textField,
  encoding: textField,
  content: ifGiven(z.string()),
  size: numberField,
  sha: textField,
});

type Entry = Uint8Array | "directory" | undefined;
export type LookUp = (path: string) => Promise<Entry>;

export function unreadable(path: string, why: string): Unreadable {
  return new Unreadable(`\`${path}\` cannot be read at the base: ${why}.`, FETCH_THE_BASE);
}

/** Reads a commit's files through the contents API, each at most once. */
export function cachedLookUp(github: GitHub, sha: string): LookUp {
  const entries = new Map<string, Promise<Entry>>();
  return (path) => {
    const known = entries.get(path);
    if (known) return known;
    if (entries.size >= MOST_READS) return Promise.reject(unreadable(path, "it would take too many requests"));
    const entry = download(github, sha, path).catch((error: unknown) => {
      if (statusOf(error) === 404) return undefined;
      throw error instanceof Unreadable ? error : unreadable(path, whyFailed(error));
    });
    entries.set(path, entry);
    return entry;
  };
}

/** As base64 rather than raw, which the client would decode as UTF-8 whatever the file's encoding. */
async function download({ api, repo }: GitHub, ref: string, path: string): Promise<Entry> {
  // `getContent` would encode the slashes too, which some proxies in front of an Enterprise server refuse.
  const answer = await api.request(`GET /repos/{owner}/{repo}/contents/${encodePath(path)}`, { ...repo, ref });
  const data: unknown = answer.data;
  if (Array.isArray(data)) return "directory";
  if (typeof data === "string") return Buffer.from(data);
  const { type = "file", encoding = "base64", content, size = 0, sha = "" } = fileSchema.parse(data);
  if (type !== "file") return undefined;
  if (encoding === "base64" && content !== undefined) return Buffer.from(content, "base64");
  if (size > LIMITS.fileBytes) throw tooLarge(path, LIMITS.fileBytes);
  // Above 1 MB the content is left out.
  const blob = await api.git.getBlob({ ...repo, file_sha: sha });
  return Buffer.from(blob.data.content, "base64");
}
