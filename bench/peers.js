import { execSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";

/** envalid 9 needs Node 22. varlock says that it does too, but runs on 20. */
const VERSIONS = { envalid: "8.2.0", varlock: "1.20.0", "dotenv-diff": "2.8.1" };
const CACHE = resolve(import.meta.dirname, "../.build/peers");

const folderOf = (name) => join(CACHE, "node_modules", name);

function isInstalled([name, version]) {
  const manifest = join(folderOf(name), "package.json");
  return existsSync(manifest) && JSON.parse(readFileSync(manifest, "utf8")).version === version;
}

export function installPeers() {
  if (Object.entries(VERSIONS).every(isInstalled)) return;
  mkdirSync(CACHE, { recursive: true });
  writeFileSync(join(CACHE, "package.json"), JSON.stringify({ private: true, dependencies: VERSIONS }));
  execSync("npm install --no-audit --no-fund --ignore-scripts --fetch-retries 0", { cwd: CACHE, stdio: "pipe" });
}

/** The contestants that `make` builds from each peer's `{ label, folder }`, or none where they cannot be installed. */
export function peerContestants(make) {
  try {
    installPeers();
  } catch {
    console.log("  PEERS NOT RUN: npm cannot install them. With a network, run `npm run bench -- --install` first.");
    return [];
  }
  return make((name) => ({ label: `${name} ${VERSIONS[name]}`, folder: folderOf(name) }));
}
