import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { loadContract } from "../../src/contract/load.js";
import { resolveValues } from "../../src/contract/resolve.js";
import { TYPES } from "../../src/contract/model.js";
import { variableSchema } from "../../src/contract/schema.js";
import { envctl } from "../support/commands.js";
import { writeFiles } from "../support/repository.js";
import { folder, lines, testOnPosix } from "./support.js";

const seed = 20_260_101;

const awkward = fc.constantFrom(..."'\"`\\$#=!*~ \t\n\r{}();&|<>é🍞", "${A}", "$(id)", "\\n", "'\"'\"'", "\x1b[31m");
const anyValue = fc.string({
  unit: fc.oneof(awkward, fc.string({ unit: "binary", minLength: 1, maxLength: 1 })),
  minLength: 1,
});
const values = fc.sample(
  anyValue.filter((value) => !value.includes("\0")),
  { seed, numRuns: 400 },
);
const env = Object.fromEntries(values.map((value, index) => [`V${index}`, value]));
const declareAll = `variables:\n${lines(values.length, (index) => `  V${index}:`)}`;

testOnPosix("export round-trips any value through a real shell", async () => {
  const { stdout } = await envctl(["export"], { cwd: folder(declareAll), env });
  const script = `${stdout}exec "$0" -p 'JSON.stringify(process.env)'`;
  expect(JSON.parse(execFileSync("sh", ["-c", script, process.execPath], { encoding: "utf8" }))).toMatchObject(env);
});

test("export round-trips any value through a dotenv file", async () => {
  const cwd = folder(declareAll);
  writeFiles(cwd, { ".env": (await envctl(["export", "--format", "dotenv"], { cwd, env })).stdout });
  expect((await envctl(["export", "--json", "--dotenv", ".env"], { cwd })).json().data.values).toEqual(env);
});

test("no output of any format holds a sensitive value, or a piece of one", async () => {
  // Letters that no message uses, so that finding a single one of them is a leak.
  const letters = fc.string({ unit: fc.constantFrom(..."ЖЗФЦЧШЩЮЯ"), minLength: 1, maxLength: 12 });
  const piece = fc.oneof(
    letters,
    letters,
    awkward,
    fc.constantFrom("${Qzx", "${Qzx}", "${S0:-", "://", "@", "\nQzx9==\n"),
  );
  const secrets = fc.sample(fc.tuple(letters, fc.array(piece, { maxLength: 5 })), { seed, numRuns: 120 });
  const texts = secrets.map(([first, rest]) => first + rest.join(""));
  const rules = [
    ...TYPES.map((type) => `type: ${type}`),
    "format: json",
    "choices: [a]",
    "pattern: x",
    "minLength: 99",
  ];
  const declare = (index) => `  S${index}: { ${rules[index % rules.length]} }
  D${index}: { sensitive: false, type: int, default: 'x\${S${index}}' }`;
  const stored = (from) => lines(40, (index) => `S${from + index}=${texts[from + index]}`);

  const cwd = folder({
    ".envctl.yaml": `variables:\n${lines(120, declare)}  HOLDER: { sensitive: false }\n  LONG:\n`,
    ".env": stored(40),
  });
  const home = folder({});
  const job = Object.fromEntries(texts.slice(0, 40).map((text, index) => [`S${index}`, text]));
  const options = { cwd, env: { ...job, HOME: home, LONG: "ЖЗФЦЧШЩЮЯ", HOLDER: "db://u:ЖЗФЦЧШЩЮЯ@h" } };
  const slug = cwd
    .split(/[/\\]/)
    .at(-1)
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, "-");
  const id = createHash("sha256").update(cwd).digest("hex").slice(0, 12);
  writeFiles(home, { [`.envctl/vault/projects/${slug}--tmp_${id}/values.env`]: stored(80) });

  const commands = [
    ...["text", "json", "markdown", "sarif"].flatMap((output) => [`check -o ${output}`, `plan -o ${output}`]),
    ...["inspect", "explain S1", "explain D45", "status", "export"].flatMap((name) => [name, `${name} --json`]),
    "vault show",
  ];
  for (const command of commands) {
    const { stdout, stderr } = await envctl([...command.split(" "), "--dotenv", ".env"], options);
    expect(stdout + stderr, command).toMatch(/[SD]\d/);
    expect((stdout + stderr).match(/.*([Ж-Я]|\\u04|Qzx).*/)?.[0], command).toBeUndefined();
    if (command === "vault show") expect(stdout).toContain("S80=***");
  }
});

async function findingsFor(bytes) {
  const tree = { read: async (path) => (path === ".envctl.yaml" ? bytes : undefined) };
  const { contract, findings } = await loadContract({ tree, directory: "" });
  expect(contract === undefined).toBe(findings.some(({ severity }) => severity === "error"));
  const resolved = contract ? resolveValues(contract, { profile: "local", layers: [] }).findings : [];
  for (const item of [...findings, ...resolved])
    expect(item).toMatchObject({ file: ".envctl.yaml", fix: expect.any(String) });
}

test("any bytes give a contract or findings", async () => {
  const sound = Buffer.from(
    "imports: []\nvariables:\n  A: &a { type: int, default: '${B}', pattern: '(?i)[a-z]+' }\n  B: *a\nsets:\n  s: { variables: [A] }\n",
  );
  const damaged = fc.array(fc.tuple(fc.nat(sound.length - 1), fc.nat(255)), { maxLength: 4 }).map((edits) => {
    const bytes = Buffer.from(sound);
    for (const [at, byte] of edits) bytes[at] = byte;
    return bytes;
  });
  await fc.assert(fc.asyncProperty(fc.oneof(fc.uint8Array(), damaged), findingsFor), { seed, numRuns: 1000 });
});

test("any value in any field gives a contract or findings", async () => {
  const syntax = fc.string({ unit: fc.constantFrom(..."\\[]()?*+{},^$|-<>=!:#.PiawWdk019") });
  const value = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constantFrom(...TYPES, "A", "1"), syntax, anyValue);
  const fields = (keys, inner) => fc.dictionary(fc.constantFrom(...keys), inner, { maxKeys: 3 });
  const variable = fc.oneof(
    fields(Object.keys(variableSchema.shape), value),
    fc.record({ pattern: syntax, default: anyValue }),
  );
  const contract = fc.oneof(
    fc.record({ variables: fields(["A", "B"], variable) }),
    fields(["version", "meta", "imports", "variables", "sets", "environments", "drift"], value),
  );
  await fc.assert(
    fc.asyncProperty(contract, (data) => findingsFor(Buffer.from(JSON.stringify(data)))),
    { seed, numRuns: 2000 },
  );
});
