/** A contract with these further variables, and code that reads them all. */
export function contract(more = "") {
  const text = `version: 1\nvariables:\n  LOG_LEVEL: { type: string, default: info, sensitive: false }\n${more}`;
  const reads = [...text.matchAll(/^ {2}(\w+):/gm)].map(([, name]) => `use(process.env.${name});\n`);
  return { ".envctl.yaml": text, "config.js": reads.join("") };
}

export const NEW_SECRET = contract("  STRIPE_KEY: { type: string }\n");

/** A stack of one process, which answers with its greeting and leaves a file behind once it has started. */
export const PROCESS_STACK = {
  "wt.stack.yaml": `version: 1
services:
  web: { run: node server.cjs, health: / }
env:
  GREETING: "pr {{pr}}"
  SESSION_SECRET: "{{secret()}}"
  BASH_ENV: /dev/null
preview: web
`,
  "server.cjs": `const { GREETING, PORT } = process.env;
require("fs").writeFileSync("started", "");
require("http").createServer((_, response) => response.end(GREETING)).listen(PORT, "127.0.0.1");
`,
};

/** A step's new findings, each as `severity rule variable`. */
export function found({ report }) {
  const fresh = report.findings.filter(({ existing }) => !existing);
  return fresh.map(({ severity, rule, variable }) => [severity, rule, variable].filter(Boolean).join(" "));
}

export const page = (url) =>
  fetch(url).then(
    (response) => response.text(),
    () => "no answer",
  );
