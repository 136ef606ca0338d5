import { posix } from "node:path";
import { LIMITS } from "../source/limits.js";
import { confine, outside, tooLarge } from "../source/refusals.js";
import { Unreadable, type Base, type Project, type Tree } from "../source/tree.js";
import { statusOf, whyFailed, type GitHub } from "./client.js";

/** GitHub cuts a comparison's list of files here. */
const MOST_COMPARED_FILES = 300;
/** A tenth of what the job's token may ask in an hour. */
const MOST_READS = 100;

interface Difference {
  changed: Set<string>;
  added: Set<string>;
}

type Entry = Uint8Array | "directory" | undefined;

/** The base through the contents API, for when git cannot fetch it. Throws if GitHub cannot give it either. */
export async function remoteBase(
  github: GitHub,
  project: Project,
  { sha, label, head }: { sha: string; label: string; head: string },
): Promise<Base> {
  const difference = await compare(github, sha, head);
  const lookUp = cachedLookUp(github, sha);
  // Without a comparison, nothing has shown yet that the base can be read. This read is needed later in any case.
  if (!difference) await lookUp(posix.join(project.directory, ".envctl.yaml"));
  return { tree: remoteTree(project.tree, lookUp, difference), sha, label, changed: difference?.changed };
}

async function compare({ api, repo }: GitHub, base: string, head: string): Promise<Difference | undefined> {
  const response = await api.repos
    .compareCommitsWithBasehead({ ...repo, basehead: `${base}...${head}`, per_page: 1 })
    .catch(() => undefined);
  const { status, files } = response?.data ?? {};
  // The list is against the merge base, which is our base only when the head descends from it.
  if ((status !== "ahead" && status !== "identical") || !files || files.length >= MOST_COMPARED_FILES) return undefined;
  const added = files.filter((file) => ["added", "renamed", "copied"].includes(file.status));
  const renamed = files.flatMap((file) => (file.status === "renamed" ? (file.previous_filename ?? []) : []));
  return {
    changed: new Set([...files.map((file) => file.filename), ...renamed]),
    added: new Set(added.map((file) => file.filename).filter((name) => !renamed.includes(name))),
  };
}

function cachedLookUp(github: GitHub, sha: string): (path: string) => Promise<Entry> {
  const entries = new Map<string, Promise<Entry>>();
  const unreadable = (path: string, why: string) =>
    new Unreadable(
      `\`${path}\` cannot be read at the base: ${why}.`,
      "Let git fetch the base: give the job `contents: read`, or check out with `fetch-depth: 2`.",
    );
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
  const { data } = await api.repos.getContent({ ...repo, path, ref });
  if (Array.isArray(data)) return "directory";
  if (data.type !== "file") return undefined;
  if (data.encoding === "base64") return Buffer.from(data.content, "base64");
  if (data.size > LIMITS.fileBytes) throw tooLarge(path, LIMITS.fileBytes);
  // Above 1 MB the content is left out.
  const blob = await api.git.getBlob({ ...repo, file_sha: data.sha });
  return Buffer.from(blob.data.content, "base64");
}

function remoteTree(head: Tree, lookUp: (path: string) => Promise<Entry>, difference: Difference | undefined): Tree {
  const old = difference ? [...difference.changed].filter((path) => !difference.added.has(path)) : [];
  const list = async () => {
    const kept = (await head.list()).filter((path) => !difference?.changed.has(path));
    return [...kept, ...old].sort();
  };
  return {
    list,
    async kind(given) {
      const path = confine(given);
      if (path === undefined || difference?.added.has(path)) return undefined;
      if (path === "") return "directory";
      if (!difference) {
        // Asking about every name that a config or a contract may have would take dozens of requests.
        if (!/(^|\/)\.envctl[^/]*\.ya?ml$/.test(path) && (await head.kind(path)) === undefined) return undefined;
        const entry = await lookUp(path).catch(() => undefined);
        return entry instanceof Uint8Array ? "file" : entry;
      }
      if (difference.changed.has(path)) return "file";
      const isBelow = (file: string) => file.startsWith(`${path}/`);
      if (![...difference.changed].some(isBelow)) return head.kind(path);
      return (await list()).some(isBelow) ? "directory" : undefined;
    },
    async read(given, maxBytes = LIMITS.fileBytes) {
      const path = confine(given);
      if (path === undefined) throw outside(given);
      if (difference && !difference.changed.has(path)) return head.read(path, maxBytes);
      const entry = difference?.added.has(path) ? undefined : await lookUp(path);
      if (!(entry instanceof Uint8Array)) return undefined;
      if (entry.length > maxBytes) throw tooLarge(path, maxBytes);
      return entry;
    },
  };
}
