/** What a file's path says about it. */

const ENV_FILE = /(^|[._-])env(rc)?([._-]|$)|^\.dev\.vars|^\.flaskenv$/i;
const OTHER_FORMAT =
  /\.([cm]?[jt]sx?|py|rb|go|rs|php|java|kt|cs|exs?|c|h|cpp|swift|dart|lua|vue|svelte|html?|css|mdx?|rst|jsonc?|ya?ml|toml|xml|ini|tf|sql|sh|bat|cmd|ps1|snap|png|jpe?g|svg)(\.(example|sample|template|dist|tpl|tmpl))?$/i;
const TEMPLATE_WORD = /(^|[._-])(example|sample|template|dist|tpl|tmpl)([._-]|$)/i;
const LOCAL_WORD = /(^|[._-])(dev|development|test|testing|ci|e2e)([._-]|$)/i;
const ASIDE_FOLDER =
  /(^|\/)(_*(tests?|specs?|fixtures?|mocks?|snapshots)_*|testdata|e2e|cypress|playwright|examples?|samples?|demos?|templates|docs?|vendor|third[_-]party|node_modules)\//i;

function nameOf(file: string): string {
  return file.slice(file.lastIndexOf("/") + 1);
}

export function isEnvFile(file: string): boolean {
  const name = nameOf(file);
  return ENV_FILE.test(name) && !OTHER_FORMAT.test(name);
}

/** `.env.example`, `.env.prod.sample`, `example.env` and the like. `.envrc` is a shell script. */
export function isTemplate(file: string): boolean {
  return isEnvFile(file) && TEMPLATE_WORD.test(nameOf(file)) && !/envrc/i.test(nameOf(file));
}

/** An env file whose values are meant for laptops and tests. */
export function isLocalEnvFile(file: string): boolean {
  return isEnvFile(file) && (LOCAL_WORD.test(nameOf(file)) || isAside(file));
}

/** It belongs to tests, examples, documentation or someone else's code, not to the application. */
export function isAside(file: string): boolean {
  return ASIDE_FOLDER.test(file);
}
