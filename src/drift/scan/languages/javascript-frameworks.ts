import { blocks, endOf, entriesAt, stringAt } from "../expression.js";
import type { Facts, Source } from "../model.js";
import { isUpperName, upperSnake } from "../names.js";

const MAX_NESTING = 4;
/** What a Worker's `env` holds besides variables. */
const BINDING = /(?:^|_)(?:KV|DB|D1|R2|DO|AI|BUCKET|QUEUE|ASSETS|NAMESPACE|OBJECT|SERVICE|WORKER|BROWSER|CACHE)S?$/;

/** SvelteKit and Astro offer each variable as an export of a virtual module. */
function readImports(source: Source, facts: Facts): void {
  for (const match of source.code.matchAll(/\bimport\s*\{([^{}]{0,5000})\}\s*from/g)) {
    const module = stringAt(source, endOf(match)) ?? "";
    if (!/^(?:\$env\/static|astro:env)\//.test(module)) continue;
    for (const item of match[0].matchAll(/[{,]\s*(\w+)/g)) {
      const name = item[1] ?? "";
      const offset = match.index + endOf(item) - name.length;
      // Astro's schema, in another file, says whether the name is required.
      const need = module.startsWith("$") ? "required" : "unknown";
      if (isUpperName(name)) facts.reads.push({ name, offset, need });
    }
  }
}

/** Nuxt overrides `runtimeConfig.api.key` with `NUXT_API_KEY`. */
function readRuntimeConfig(source: Source, facts: Facts, open: number, path: readonly string[]): void {
  for (const { key, start, offset } of entriesAt(source, open)) {
    const name = upperSnake([...path, key].join("_"));
    facts.reads.push({ name, offset, need: "default", weak: true });
    if (source.code[start] === "{" && path.length < MAX_NESTING)
      readRuntimeConfig(source, facts, start, [...path, key]);
  }
}

function readBindings({ code, text }: Source, facts: Facts): void {
  const isWorker =
    /\b(?:fetch|scheduled|queue)\(\s*\w+(?:: \w+)?,\s*env\b/.test(code) || text.includes("cloudflare:workers");
  const reads = isWorker
    ? /(?<![\w$.])(?:(?:c|ctx|context|this)\.)?env\.([A-Z]\w*)(\.\w)?/g
    : /\bc\.env\.([A-Z]\w*)(\.\w)?/g;
  for (const { 1: name = "", 2: member, index } of code.matchAll(reads)) {
    const weak = member !== undefined || BINDING.test(name) || !name.includes("_");
    facts.reads.push({ name, offset: index, need: "unknown", weak });
  }
}

export function readFrameworks(source: Source, facts: Facts): void {
  const { file, text, code } = source;
  if (/\$env\/static|astro:env/.test(text)) readImports(source, facts);
  readBindings(source, facts);
  if (file.includes("nuxt.config")) {
    for (const config of blocks(code, /\bruntimeConfig:\s*\{/g)) {
      readRuntimeConfig(source, facts, endOf(config) - 1, ["nuxt"]);
    }
  }
  // A bundler's configuration gives these names their values at build time.
  if (/(?:next|vite|webpack|rollup|tsup|esbuild)[\w.-]*\.[cm]?[jt]s$/.test(file)) {
    for (const block of blocks(code, /\benv:\s*\{/g)) {
      facts.writes.push(...entriesAt(source, endOf(block) - 1).map(({ key }) => key));
    }
    facts.writes.push(...(text.match(/(?<=["'](?:process|import\.meta)\.env\.)\w+(?=["']:)/g) ?? []));
  }
}
