import fc from "fast-check";
import { expect, test } from "vitest";
import { parsePlainYaml } from "../../src/contract/plain-yaml.js";
import { checkedShapes, contractSchema, variableSchema } from "../../src/contract/schema.js";
import { shapesFor } from "../../src/contract/shapes.js";
import { parseYaml } from "../../src/source/yaml.js";

const seed = 20_260_101;

const ORDINARY = `# The shop
---
version: 1
imports:
- a.yaml
- 'b c.yaml' # why
variables:
  URL:
    type: url

    description: Where it's at, e.g. [here]
    default: http://a:1/#x
    choices:
      - "a: b"
  PORT: { type: int, default: null, groups: [web, a b], x: {} }
  N: { min: -1, pattern: "^\\\\d\\"$", example: 'it''s' }
  EMPTY:
`;

function places(document, value = document.value, path = []) {
  const children = typeof value === "object" && value !== null ? Object.entries(value) : [];
  return [document.at(path).line, ...children.flatMap(([key, child]) => places(document, child, [...path, key]))];
}

test("whatever the plain YAML reader takes, it reads as the library does, lines included", () => {
  const piece = fc.constantFrom(
    ..." \n\t:#-,[]{}'\"\\&*!|>~?%@`a.é",
    "",
    ": ",
    " #",
    "\n  ",
    "- ",
    "null",
    "URL",
    "\n...\n",
  );
  const edits = fc.array(fc.tuple(fc.nat(ORDINARY.length), fc.nat(3), piece), { maxLength: 3 });
  let taken = 0;
  const agrees = (changes) => {
    const text = changes.reduce((all, [at, cut, added]) => all.slice(0, at) + added + all.slice(at + cut), ORDINARY);
    const plain = parsePlainYaml("f", text);
    if (!plain) return;
    taken += 1;
    const { document, problems } = parseYaml("f", text, { scalars: "text" });
    expect([problems, document?.value], text).toEqual([[], plain.document.value]);
    expect(places(plain.document), text).toEqual(places(document));
  };
  fc.assert(fc.property(edits, agrees), { seed, numRuns: 3000 });
  expect(taken).toBeGreaterThan(1000);
});

test("a contract that is taken without the schema passes the schema", async () => {
  const leaf = fc.constantFrom("1", "int", "json", "no", "", " ", null, ["a"], [" "], [], {}, [["a"]]);
  const fields = (keys, value) => fc.dictionary(fc.constantFrom(...keys), value, { maxKeys: 2 });
  const inner = ["project_key", "project_name", "ignore", "rules", "from", "set", "groups", "description"];
  const entries = fields(["A"], fields([...inner, ...Object.keys(variableSchema.shape)], leaf));
  const contract = fields(Object.keys(contractSchema.shape), fc.oneof(leaf, fields(inner, leaf), entries));
  const trusted = [];
  for (const value of fc.sample(contract, { seed, numRuns: 5000 })) {
    if ((await shapesFor({ value })) !== checkedShapes) trusted.push(value);
  }
  expect(trusted.length).toBeGreaterThan(500);
  // A set without a body is refused where sets are read.
  const hasEmptySet = ({ sets = {} }) => Object.values(sets).includes(null);
  expect(trusted.filter((value) => !hasEmptySet(value) && !contractSchema.safeParse(value).success)).toEqual([]);
});
