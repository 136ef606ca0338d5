import fc from "fast-check";
import { describe, expect, test } from "vitest";
import * as z from "zod/mini";
import { parseDotenv } from "../../src/source/dotenv.js";
import { parseJson } from "../../src/source/json.js";
import { parseShape } from "../../src/source/shape.js";
import { nearest } from "../../src/source/suggest.js";
import { decode } from "../../src/source/text.js";
import { parseToml } from "../../src/source/toml.js";
import { parseYaml, parseYamlStream } from "../../src/source/yaml.js";

const refusal = (cause, line?) => ({
  document: undefined,
  problems: [{ level: "error", message: expect.stringContaining(cause), ...(line && { line }) }],
});

describe("a file reads the same however it was saved", () => {
  const text = "a: café – 5 €\nb: 2\n";
  const utf16 = (content) => Buffer.from(content, "utf16le");
  test.each([
    ["UTF-8 with a mark", Buffer.from(`\uFEFF${text}`)],
    ["UTF-16LE", utf16(`\uFEFF${text}`)],
    ["UTF-16BE", utf16(`\uFEFF${text}`).swap16()],
    ["UTF-16LE without a mark", utf16(text)],
    ["UTF-16BE without a mark", utf16(text).swap16()],
    ["Windows-1252", Buffer.from("a: caf\xe9 \x96 5 \x80\nb: 2\n", "latin1")],
    ["UTF-8 with a stray byte", Buffer.concat([Buffer.from("a: caf\xe9", "latin1"), Buffer.from(text.slice(7))])],
    ["CRLF", Buffer.from(text.replaceAll("\n", "\r\n"))],
    ["CR", Buffer.from(text.replaceAll("\n", "\r"))],
  ])("%s", (_, bytes) => expect(decode(bytes)).toBe(text));
});

describe("YAML", () => {
  test("gives the line of a key, through merges, or of the nearest key above", () => {
    const { document } = parseYaml(
      "f",
      "base: &base\n  x: 1\n  y: 1\nuse:\n  y: 2\n  <<: *base\nlist:\n  - a\n  - b\n",
    );
    expect(document.value.use).toEqual({ x: 1, y: 2 });
    const lines = [
      ["use", "x"],
      ["use", "y"],
      ["use", "absent"],
      ["list", 1],
    ].map((path) => document.at(path).line);
    expect(lines).toEqual([2, 5, 4, 9]);
  });

  test("can keep scalars as they were typed", () => {
    const { document } = parseYaml("f", "a: 010\nb: True\nc: 1.0\nd:\n007: x", { scalars: "text" });
    expect(document.value).toEqual({ a: "010", b: "True", c: "1.0", d: null, "007": "x" });
  });

  test("refuses custom tags unless they are allowed, and then tells where they stand", () => {
    expect(parseYaml("f", "a: !reset []")).toMatchObject(refusal("tag", 1));
    expect(parseYaml("f", "a: !reset []", { tags: ["!reset"] }).document.tagAt(["a"])).toBe("!reset");
  });

  test("warns of a duplicate key, of which the last counts", () => {
    expect(parseYaml("f", "a: 1\na: 2")).toMatchObject({
      document: { value: { a: 2 } },
      problems: [{ level: "warning", line: 2 }],
    });
  });

  test("takes __proto__ for an ordinary key", () => {
    expect(Object.keys(parseYaml("f", "__proto__: {a: 1}").document.value)).toEqual(["__proto__"]);
  });

  test("reads several documents only where they are expected", () => {
    expect(parseYamlStream("f", "a: 1\n---\nb: 2").documents.map((it) => it.value)).toEqual([{ a: 1 }, { b: 2 }]);
    expect(parseYaml("f", "a: 1\n---\nb: 2")).toMatchObject(refusal("more than one", 3));
    expect(parseYaml("f", "---\na: 1\n---\n").document.value).toEqual({ a: 1 });
  });

  test.each([
    ["a:\n\tb: zebra", "tab", 2],
    ["a:\n  b: 1\n\tc: zebra", "tab", 3],
    ["a:\n\u00a0\u00a0b: zebra", "no-break", 2],
    ["a: 1\n<<<<<<< HEAD\nb: zebra\n=======\n>>>>>>> main\n", "merge conflict", 2],
    ['a: 1\nb: "zebra\nc: 2\n', "not closed", 2],
    ["a: [zebra\nb: 2\n", "not closed", 1],
    ['a: "\\zebra"', "backslash", 1],
    ["a:\u00a0zebra\nb: 1", "no-break", 1],
    ["```yaml\na: zebra\n```", "code fence", 1],
    ["a: *zebra", "alias", 1],
    ["a: !zebra", "tag", 1],
    ["a: @zebra", "reserved", 1],
    ["a: |zebra\n", "not valid YAML", 1],
    ["a: zebra: x", "`: `", 1],
    ["a: {{zebra}}", "`{{`", 1],
    ["a: 1\n]zebra", "not valid YAML", 2],
    ["a: &a [*a]", "alias", 1],
    ["a: 1\nb\0zebra", "zero bytes", 2],
  ])("names what is wrong with %j without quoting it", (text, cause, line) => {
    const result = parseYaml("f", text);
    expect(result).toMatchObject(refusal(cause, line));
    expect(JSON.stringify(result)).not.toContain("zebra");
  });
});

describe("JSON", () => {
  test("is read despite comments and a trailing comma, with warnings", () => {
    const { document, problems } = parseJson("f", '{\n// note\n"a": [1,\n2,\n]\n}');
    expect(document.value).toEqual({ a: [1, 2] });
    expect(document.at(["a", 1]).line).toBe(4);
    expect(problems).toMatchObject([
      { level: "warning", line: 2 },
      { level: "warning", line: 4 },
    ]);
  });

  test("needs no warning where its tool allows comments", () => {
    expect(parseJson("f", "[1,] // note", { comments: true }).problems).toEqual([]);
  });

  test.each([
    ['{"a": 1\n"b": 2}', "comma", 2],
    ["{'a': 1}", "double quotes", 1],
    ["", "empty", 1],
  ])("names what is wrong with %j", (text, cause, line) =>
    expect(parseJson("f", text)).toMatchObject(refusal(cause, line)),
  );
});

describe("TOML", () => {
  test("gives tables, arrays of tables and dotted keys with their lines", () => {
    const { document } = parseToml("f", 'a.b = 1\n[[c]]\nd = { e = [true] }\n[[c]]\n[c.f]\n"g h" = 2024-01-01\n');
    expect(document.value).toEqual({ a: { b: 1 }, c: [{ d: { e: [true] } }, { f: { "g h": "2024-01-01" } }] });
    expect(
      [
        ["c", 1],
        ["c", 1, "f", "g h"],
      ].map((path) => document.at(path).line),
    ).toEqual([4, 6]);
  });

  test("names the line of a fault without quoting it", () => {
    const result = parseToml("f", "a = 1\nb = zebra\n");
    expect(result).toMatchObject(refusal("not valid TOML", 2));
    expect(JSON.stringify(result)).not.toContain("zebra");
  });
});

describe("a file past a limit is refused", () => {
  const levels = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join("\n");
  test.each([
    ["YAML nesting", parseYaml, "[".repeat(100_000)],
    ["YAML nesting through aliases", parseYaml, `a0: &a0 1\n${levels(200, (i) => `a${i + 1}: &a${i + 1} [*a${i}]`)}`],
    ["YAML aliases", parseYaml, `a0: &a0 1\n${levels(30, (i) => `a${i + 1}: &a${i + 1} [*a${i}, *a${i}]`)}`],
    ["YAML length", parseYaml, `[${"1,".repeat(300_000)}]`],
    ["JSON nesting", parseJson, "[".repeat(100_000)],
    ["JSON length", parseJson, `[${"1,".repeat(300_000)}1]`],
    ["TOML nesting", parseToml, `a = ${"[".repeat(100_000)}`],
    ["TOML length", parseToml, `a = [${"1,".repeat(300_000)}]`],
  ])("%s", (_, parse, text) => expect(parse("f", text)).toMatchObject(refusal("limit")));
});

test("any bytes give a document or a problem, and never a crash", () => {
  const syntax = fc.constantFrom(
    ..."[]{}:,-?&*!|>'\"#%=.\\\t\n a1",
    ": ",
    "- ",
    "<<",
    "---\n",
    "&a ",
    "*a ",
    "!!set ",
    '"""',
  );
  const bytes = fc.oneof(
    fc.uint8Array(),
    fc.string({ unit: syntax, maxLength: 25 }).map((text) => Buffer.from(text)),
  );
  fc.assert(
    fc.property(bytes, (input) => {
      const text = decode(input);
      for (const parse of [parseYaml, parseJson, parseToml]) {
        const { document, problems } = parse("f", text);
        expect(document === undefined).toBe(problems.some(({ level }) => level === "error"));
      }
      for (const { line } of parseDotenv("f", text).findings) expect(line).toBeGreaterThan(0);
    }),
    { seed: 1, numRuns: 2000 },
  );
});

describe("a value of the wrong shape", () => {
  const schema = z.strictObject({
    name: z.string(),
    mode: z.optional(z.enum(["fast", "careful"])),
    port: z.optional(z.number().check(z.maximum(65535))),
    seed: z.optional(z.union([z.string(), z.strictObject({ command: z.string() })])),
  });
  const problems = (text) => parseShape(parseYaml("f", text).document, schema).problems;

  test.each([
    ["mode: fast", "`name` is missing.", 1],
    ["name: [zebra]", "`name` must be text, but is a list.", 1],
    ["name: a\nprot: 1", "The key `prot` is not known. Did you mean `port`?", 2],
    ["name: a\nmode: carefull", "`mode` must be `fast` or `careful`. Did you mean `careful`?", 2],
    ["name: a\nport: 70000", "`port` must be at most 65535.", 2],
    ["name: a\nseed: 1", "`seed` must be text or a mapping.", 2],
    [
      "name: a\nseed:\n  command: a\n  comand: b",
      "The key `comand` is not known in `seed`. Did you mean `command`?",
      4,
    ],
  ])("%j", (text, message, line) => expect(problems(text)).toMatchObject([{ message, line }]));

  test("is reported with all the others", () => expect(problems("mode: x\nport: x\nother: x")).toHaveLength(4));
});

test("a suggestion is made only for a near miss", () => {
  const known = ["variables", "dependsOn", "int", "url"];
  const words = ["varaibles", "depends_on", "itn", "services", "id"];
  expect(words.map((word) => nearest(word, known))).toEqual(["variables", "dependsOn", "int", undefined, undefined]);
});
