import { seeded } from "./random.js";
import { contractOf, makeVariables, templateOf, varlockSchemaOf } from "./variables.js";

const FILES = 5000;
const VARIABLES = 200;
const WORDS = "account basket invoice order payment product receipt refund session stock".split(" ");

const TYPESCRIPT = {
  extension: "ts",
  header: 'import { environmentOf, Logger } from "../core/logger.js";\n\nconst MAX_ITEMS = 100;\n',
  read: (id, name) => `export const ${id} = process.env.${name} ?? "";\n`,
  block: (id, a, b) => `/** Sums the ${a} entries of one ${b}, and logs those over the limit. */
export async function ${id}(items: readonly Item[], log: Logger): Promise<number> {
  const total = items.filter((item) => item.kind === "${a}").reduce((sum, item) => sum + item.${b}Price, 0);
  if (items.length > MAX_ITEMS) log.warn(\`Too many ${a} entries: \${JSON.stringify(items.length)}\`);
  return Math.round(total * 100) / 100;
}\n`,
};
const PYTHON = {
  extension: "py",
  header: "import logging\nimport os\n\nMAX_ITEMS = 100\n",
  read: (id, name) => `${id} = os.environ.get("${name}", "")\n`,
  block: (id, a, b) => `def ${id}(items, log=logging.getLogger(__name__)):
    """Sums the ${a} entries of one ${b}, and logs those over the limit."""
    total = sum(item.${b}_price for item in items if item.kind == "${a}")
    if len(items) > MAX_ITEMS:
        log.warning("Too many ${a} entries: %d", len(items))
    return round(total, 2)\n`,
};
const GO = {
  extension: "go",
  header: 'package app\n\nimport (\n\t"log"\n\t"os"\n)\n',
  read: (id, name) => `var ${id} = os.Getenv("${name}")\n`,
  block: (id, a, b) => `// ${id} sums the ${a} entries of one ${b}.
func ${id}(items []Item) (total float64) {
\tfor _, item := range items {
\t\tif item.Kind == "${a}" {
\t\t\ttotal += item.${b}Price
\t\t}
\t}
\tlog.Printf("Summed %d ${a} entries", len(items))
\treturn total
}\n`,
};
const LANGUAGES = [...Array(8).fill(TYPESCRIPT), PYTHON, GO];

/** What the generated code reads its variables with. */
export const READ_PATTERN = String.raw`process\.env\.[A-Z0-9_]+|os\.environ\.get\("[A-Z0-9_]+|os\.Getenv\("[A-Z0-9_]+`;
export const UNDECLARED = "FORGOTTEN_SETTING";

/** One file in seven reads a variable. One variable is read but not declared, and one declared but never read. */
export function* projectFiles(scale) {
  const variables = makeVariables(VARIABLES * scale);
  yield [".envctl.yaml", contractOf(variables)];
  yield [".env.example", templateOf(variables)];
  yield [".env.schema", varlockSchemaOf(variables)];
  const names = [UNDECLARED, ...variables.slice(1).map(({ name }) => name)];
  const random = seeded();
  for (let index = 0; index < FILES * scale; index++) {
    yield sourceFile(index, index % 7 === 0 ? names[(index / 7) % names.length] : undefined, random);
  }
}

/** Rewrites 20 files that read nothing, each to read a new variable. */
export function changedFiles(scale) {
  const random = seeded(2);
  return Array.from({ length: 20 * scale }, (_, n) => sourceFile(n * 7 * 31 + 1, `ADDED_SETTING_${n}`, random));
}

function sourceFile(index, name, { below, pick }) {
  const { extension, header, read, block } = LANGUAGES[index % LANGUAGES.length];
  const blocks = Array.from({ length: 2 + below(20) }, (_, n) => block(`sum${index}x${n}`, pick(WORDS), pick(WORDS)));
  const path = `packages/p${Math.floor(index / 500)}/src/m${Math.floor(index / 20)}/file${index}.${extension}`;
  return [path, [header, ...(name ? [read(`setting${index}`, name)] : []), ...blocks].join("\n")];
}
