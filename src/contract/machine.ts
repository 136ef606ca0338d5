import { closeSync, openSync, readSync, statSync } from "node:fs";
import { codeOf, Failure } from "../report/failure.js";
import { LIMITS } from "../source/limits.js";
import { tooLarge } from "../source/refusals.js";
import { readText } from "../source/text.js";
import { Unreadable, type Tree } from "../source/tree.js";

/** Reads by absolute path, and lists nothing. Only for files that the user names, never for a path that a repository supplies. */
export const machineFiles: Tree = {
  list: () => Promise.resolve([]),
  kind: () => Promise.resolve(undefined),
  read: (path, maxBytes = LIMITS.fileBytes) => new Promise((done) => done(read(path, maxBytes))),
};

/** In chunks, because the size of a pipe, as in `--dotenv <(sops -d .env)`, is not known beforehand. */
function read(path: string, maxBytes: number): Uint8Array | undefined {
  let descriptor: number | undefined;
  try {
    if (!statSync(path, { throwIfNoEntry: false })) return undefined;
    descriptor = openSync(path, "r");
    const chunks: Buffer[] = [];
    for (let size = 0; size <= maxBytes;) {
      const chunk = Buffer.allocUnsafe(64 * 1024);
      const length = readSync(descriptor, chunk);
      if (length === 0) return Buffer.concat(chunks);
      chunks.push(Buffer.from(chunk.subarray(0, length)));
      size += length;
    }
  } catch (error) {
    if (codeOf(error) === "ENOTDIR") return undefined;
    const message = `\`${path}\` cannot be read (${codeOf(error) ?? "unknown error"}).`;
    throw new Unreadable(message, "Check that it is a file, and its permissions.");
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  throw tooLarge(path, maxBytes);
}

/** Undefined when absent. Throws a `Failure` of this type when it cannot be read. */
export async function readMachineText(path: string, type: string): Promise<string | undefined> {
  const result = await readText(machineFiles, path);
  const [problem] = result?.problems ?? [];
  if (problem) throw new Failure(`${problem.message} ${problem.fix}`, { type });
  return result?.text;
}
