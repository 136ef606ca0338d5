import * as fs from "node:fs";
import { dirname, join, posix } from "node:path";
import type { DatabaseAccess } from "../../plan/model.js";
import type { Base } from "../../source/tree.js";
import type { Site } from "../site.js";
import type { Target } from "./server.js";

const MAX_BYTES = 256 * 1024 * 1024;
/** What an install leaves in a checkout. Other ignored files, such as a build's, are made from the head's code. */
const INSTALLED = new Set(["node_modules", ".venv", "venv", "vendor", ".bundle", "deps", ".yarn", ".pnp.cjs"]);
const ENV_FILE = /^\.env($|\.)/;

/**
 * Gives a function that lays the base's files out in the stack's scratch folder, the first time it is called, with the
 * checkout's installed dependencies and its env files. It reads the checkout and writes nothing there.
 */
export function baseCheckout(site: Site, base: Base): (target: Target) => Promise<string> {
  let laidOut: Promise<{ root: string; envFiles: string[] }> | undefined;
  return async (target) => {
    const { root, envFiles } = await (laidOut ??= layOut(site, base));
    const own = site.bindings.databases.get(target.database.name) ?? target.access;
    for (const file of envFiles) {
      write(join(root, file), redirect(fs.readFileSync(join(site.plan.root, file), "latin1"), own, target.access));
    }
    return root;
  };
}

/** An env file names the stack's database, but a template's commands must reach the template. */
function redirect(text: string, from: DatabaseAccess, to: DatabaseAccess): Buffer {
  return Buffer.from(text.replaceAll(from.name, to.name).replaceAll(from.password, to.password), "latin1");
}

async function layOut({ plan, folder, signal }: Site, base: Base): Promise<{ root: string; envFiles: string[] }> {
  const root = fs.mkdtempSync(join(folder, "base-"));
  const files = await base.tree.list();
  const folders = new Set(["."]);
  for (const file of files) {
    signal.throwIfAborted();
    for (let parent = posix.dirname(file); !folders.has(parent); parent = posix.dirname(parent)) folders.add(parent);
    const bytes = await base.tree.read(file, MAX_BYTES);
    // The checkout's mode tells which files are programs. A removed one may have been.
    if (bytes) write(join(root, file), bytes, fs.statSync(join(plan.root, file), { throwIfNoEntry: false })?.mode);
  }

  const envFiles = new Set(plan.envFiles.map(({ path }) => path));
  for (const parent of folders) {
    if (!fs.statSync(join(plan.root, parent), { throwIfNoEntry: false })?.isDirectory()) continue;
    for (const entry of fs.readdirSync(join(plan.root, parent), { withFileTypes: true })) {
      const path = posix.join(parent, entry.name);
      if (fs.existsSync(join(root, path))) continue;
      if (entry.name === "node_modules") mirror(join(plan.root, path), join(root, path));
      else if (INSTALLED.has(entry.name)) fs.symlinkSync(join(plan.root, path), join(root, path));
      else if (ENV_FILE.test(entry.name) && entry.isFile() && !base.changed?.has(path)) envFiles.add(path);
    }
  }
  return { root, envFiles: [...envFiles] };
}

/** Links each package. A workspace's relative link is copied as it is, and so leads to the base's own package. */
function mirror(from: string, to: string): void {
  if (!fs.lstatSync(from).isDirectory()) {
    fs.symlinkSync(from, to);
    return;
  }
  fs.mkdirSync(to);
  for (const entry of fs.readdirSync(from, { withFileTypes: true })) {
    const [source, link] = [join(from, entry.name), join(to, entry.name)];
    if (entry.isSymbolicLink()) fs.symlinkSync(fs.readlinkSync(source), link);
    else if (entry.name.startsWith("@") || entry.name === ".bin") mirror(source, link);
    else if (entry.name !== ".cache") fs.symlinkSync(source, link);
  }
}

function write(path: string, bytes: Uint8Array, mode = 0o755): void {
  fs.mkdirSync(dirname(path), { recursive: true });
  fs.writeFileSync(path, bytes, { mode });
}
