// Makes dist/, schemas/ and THIRD-PARTY-NOTICES.md from the source. With --check, only says whether they are fresh.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { compile } from "./compile.js";
import { notices } from "./notices.js";
import { schemas } from "./schemas.js";

const root = resolve(import.meta.dirname, "..");
const FOLDERS = ["dist", "schemas"];

process.chdir(root);
rmSync(".build/src", { recursive: true, force: true });
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "--noCheck"], { stdio: "inherit" });

const files = new Map([...(await compile(root)), ...(await schemas(root)), ["THIRD-PARTY-NOTICES.md", notices(root)]]);

if (process.argv.includes("--check")) {
  const stale = [...files].filter(
    ([path, content]) => !existsSync(path) || !readFileSync(path).equals(Buffer.from(content)),
  );
  const paths = [...stale.map(([path]) => path), ...FOLDERS.flatMap(filesIn).filter((path) => !files.has(path))];
  if (paths.length > 0) {
    console.error(`Stale: ${paths.join(", ")}\nRun \`npm run bundle\` and commit the result.`);
    process.exitCode = 1;
  }
} else {
  for (const folder of FOLDERS) rmSync(folder, { recursive: true, force: true });
  for (const [path, content] of files) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content, { mode: String(content).startsWith("#!") ? 0o755 : 0o644 });
  }
}

function filesIn(folder) {
  if (!existsSync(folder)) return [];
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(root, join(entry.parentPath, entry.name)).replaceAll(sep, "/"));
}
