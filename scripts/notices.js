import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { NEVER_USED } from "./compile.js";

/**
 * The licence of every package that the source imports, and of all that those depend on. It goes by the lockfile,
 * because ncc's own list misses packages that end up in chunks.
 */
export function notices(root) {
  const { packages } = JSON.parse(readFileSync(join(root, "package-lock.json"), "utf8"));
  const found = new Set();

  function add(name, from) {
    if (name.startsWith("@types/") || NEVER_USED.includes(name)) return;
    const path = `${from}${from && "/"}node_modules/${name}`;
    if (!packages[path] && from !== "") return add(name, from.replace(/\/?node_modules\/(@[^/]+\/)?[^/]+$/, ""));
    if (found.has(path)) return;
    found.add(path);
    for (const dependency of Object.keys(packages[path].dependencies ?? {})) add(dependency, path);
  }
  for (const name of importedPackages(join(root, ".build/src"))) add(name, "");

  const byText = new Map();
  for (const path of [...found].sort()) {
    const { version, license = "see its package" } = packages[path];
    const text = licenceText(join(root, path)) ?? `The package holds no licence file. Its licence: ${license}.`;
    const title = `${path.split("node_modules/").at(-1)} ${version}`;
    byText.set(text, new Set([...(byText.get(text) ?? []), title]));
  }
  const sections = [...byText].map(
    ([text, titles]) => `## ${[...titles].join(", ")}\n\n\`\`\`\`text\n${text}\n\`\`\`\`\n`,
  );
  return ["# Third-party notices\n\nThe bundles in `dist/` hold code from these packages.\n", ...sections].join("\n");
}

function importedPackages(folder) {
  const files = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".js"));
  const imports = /(?:^(?:import|export)\b.* from |\bimport\()"(?!node:|\.)((?:@[\w.-]+\/)?[\w.-]+)/gm;
  return new Set(
    files.flatMap((name) => [...readFileSync(join(folder, name), "utf8").matchAll(imports)].map((match) => match[1])),
  );
}

function licenceText(folder) {
  const files = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && /^(licen[cs]e|copying|notice)/i.test(entry.name))
    .map((entry) => entry.name)
    .sort();
  if (files.length === 0) return undefined;
  return files.map((name) => readFileSync(join(folder, name), "utf8").replaceAll("\r\n", "\n").trim()).join("\n\n");
}
