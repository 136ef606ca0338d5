import { seeded } from "./random.js";

const AREAS = ["AUTH", "BILLING", "CACHE", "MAIL", "QUEUE", "SEARCH", "STORAGE", "UPLOAD"];

/** Each kind of variable, with the same rule in the words of envctl, varlock and envalid. */
const KINDS = [
  { suffix: "NAME", value: (n) => `name-${n}`, fields: ["type: string"], varlock: "string", envalid: "str()" },
  { suffix: "LIMIT", value: (n) => n, fields: ["type: int"], varlock: "number", envalid: "num()" },
  { suffix: "ENABLED", value: (n) => n % 2 === 0, fields: ["type: bool"], varlock: "boolean", envalid: "bool()" },
  { suffix: "URL", value: (n) => `https://h${n}.example.com`, fields: ["type: url"], varlock: "url", envalid: "url()" },
  {
    suffix: "MODE",
    value: () => "safe",
    fields: ["type: string", "choices: [fast, safe, off]"],
    varlock: "enum(fast, safe, off)",
    envalid: 'str({ choices: ["fast", "safe", "off"] })',
  },
  {
    suffix: "TOKEN",
    value: (n) => `made-up-${n}-for-the-benchmark`,
    fields: ["type: string"],
    sensitive: true,
    varlock: "string",
    envalid: "str()",
  },
];

export function makeVariables(count) {
  const { below, pick } = seeded();
  return Array.from({ length: count }, (_, index) => {
    const kind = KINDS[index % KINDS.length];
    const name = `${pick(AREAS)}_${index}_${kind.suffix}`;
    return { ...kind, name, value: kind.value(below(100_000)), description: `Setting ${index} of the app` };
  });
}

const lines = (variables, linesOf) => `${variables.flatMap(linesOf).join("\n")}\n`;

export function contractOf(variables) {
  const entries = lines(variables, ({ name, fields, description, sensitive = false }) => [
    `  ${name}:`,
    ...[...fields, `description: ${description}`, `sensitive: ${sensitive}`].map((field) => `    ${field}`),
  ]);
  return `version: 1\nvariables:\n${entries}`;
}

export const dotenvOf = (variables) => lines(variables, ({ name, value }) => `${name}=${value}`);

export const templateOf = (variables) => lines(variables, ({ name }) => `${name}=`);

export function varlockSchemaOf(variables) {
  const entries = lines(variables, ({ name, varlock, description, sensitive }) => [
    `# ${description}`,
    `# @type=${varlock}${sensitive ? " @sensitive" : ""}`,
    `${name}=`,
  ]);
  return `# @defaultRequired=true @defaultSensitive=false\n# ---\n${entries}`;
}

export function envalidScriptOf(variables, envalid) {
  return `const { cleanEnv, bool, num, str, url } = require(${JSON.stringify(envalid)});
const values = require("node:util").parseEnv(require("node:fs").readFileSync(".env", "utf8"));
cleanEnv(values, {\n${lines(variables, ({ name, envalid }) => `  ${name}: ${envalid},`)}});\n`;
}
