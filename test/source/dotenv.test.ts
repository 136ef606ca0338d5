import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseDotenv, setDotenv } from "../../src/source/dotenv.js";

function read(text) {
  const { entries, findings } = parseDotenv(".env", text);
  const values = Object.fromEntries(entries.filter((it) => !it.commented).map((it) => [it.name, it.value]));
  return { entries, findings, values };
}

describe("lines that loaders agree on are read without a finding", () => {
  test.each([
    ["export A=1", { A: "1" }],
    ['A=1\r\nB="2"\r\n', { A: "1", B: "2" }],
    ["A=1\rB=2\r", { A: "1", B: "2" }],
    ["  A = 1  \nB\t=\t'2'", { A: "1", B: "2" }],
    ['A="x" # or "y"', { A: "x" }],
    ["A=x # note\nB= # note\nC=", { A: "x", B: "", C: "" }],
    ["A='x$y'\nB='a#b'\nC=`it's \"so\"`", { A: "x$y", B: "a#b", C: 'it\'s "so"' }],
    ["A=\"one\\ntwo\"\nB='one\\ntwo'", { A: "one\ntwo", B: "one\\ntwo" }],
    ["U='u'\nA=\"${U}@h\"", { U: "u", A: "${U}@h" }],
    ["A=007\nA=a=b==", { A: "a=b==" }],
    ["A=C:\\temp\\new\nB=it's", { A: "C:\\temp\\new", B: "it's" }],
    ["export=1\nexporter=2", { export: "1", exporter: "2" }],
  ])("%j", (text, values) => {
    expect(read(text)).toMatchObject({ findings: [] });
    expect(read(text).values).toEqual(values);
  });
});

test("lines inside a quoted value are not keys, and later keys keep their lines", () => {
  const { entries, findings } = read('A="{\n k=v=\n}"\nB=2');
  expect(entries).toMatchObject([
    { name: "A", value: "{\n k=v=\n}", line: 1, endLine: 3 },
    { name: "B", line: 4 },
  ]);
  expect(findings).toEqual([]);
});

describe("a line that loaders read differently gets the agreed spelling, and none of its value", () => {
  test.each([
    ["A=zebra#quail", "zebra#quail", "A='...'"],
    ['A={"zebra":"x#quail"}', '{"zebra":"x#quail"}', "A='...'"],
    ["A=zebra's#quail", "zebra's#quail", 'A="..."'],
    ["A=zebra$$quail@", "zebra$$quail@", "A='...'"],
    ['A="zebra$quail"', "zebra$quail", "A='...'"],
    ['A="{\\"zebra\\":1}"', '{"zebra":1}', "A='...'"],
    ['A="zebra"quail"', 'zebra"quail', "A='...'"],
    ['A="zebra', '"zebra', 'A="..."'],
    ["A=“zebra”", "“zebra”", "A='...'"],
    ["A=#zebra", "#zebra", "A='...'"],
    ["A=#ask zebra for it", "", "A='' #"],
  ])("%j", (line, value, spelling) => {
    const { values, findings } = read(`${line}\nB="2"\n`);
    expect(values).toEqual({ A: value, B: "2" });
    expect(findings).toMatchObject([
      { rule: "ambiguous-dotenv", severity: "warning", variable: "A", line: 1, fix: expect.stringContaining(spelling) },
    ]);
    expect(JSON.stringify(findings)).not.toMatch(/zebra|quail/);
  });
});

test("a byte-order mark costs no key, and gets a warning", () => {
  expect(read("\uFEFFA=1\nB=2")).toMatchObject({
    values: { A: "1", B: "2" },
    findings: [{ rule: "ambiguous-dotenv", line: 1 }],
  });
});

test("a line without = is reported, unquoted, and leaves the next key alone", () => {
  const { values, findings } = read("oops\nA=1");
  expect(values).toEqual({ A: "1" });
  expect(findings).toMatchObject([{ rule: "ambiguous-dotenv", line: 1 }]);
  expect(JSON.stringify(findings)).not.toContain("oops");
});

test("no line of a key that was pasted without quotes becomes a name", () => {
  const { values, findings } = read(
    "KEY=-----BEGIN KEY-----\nMIIEvQIBADANBg\nkqhkiG9=\n-----END KEY-----\nB=2\nq8Zr1x==\n",
  );
  expect(Object.keys(values)).toEqual(["KEY", "B"]);
  expect(findings.map(({ line }) => line)).toEqual([2, 6]);
});

test("references are plain text in single quotes or behind a backslash", () => {
  expect(read('A=\'${X}\'\nB="\\${X}"\nC="${X}"\nD=${X}').entries.map((it) => it.literal)).toEqual([
    true,
    true,
    false,
    false,
  ]);
});

test("commented-out keys and descriptions are told from prose", () => {
  expect(
    read("# ------\n# The port\nPORT=1\n\n# Add sslmode=require\n#export DEBUG=a#b\nHOST=h # The host\n"),
  ).toMatchObject({
    entries: [
      { name: "PORT", commented: false, comment: "The port" },
      { name: "DEBUG", commented: true, comment: "Add sslmode=require" },
      { name: "HOST", comment: "The host" },
    ],
    findings: [],
  });
});

test("a conflict marker is an error, since either side could be meant", () => {
  expect(read("A=1\n<<<<<<< HEAD\nB=1\n=======\nB=2\n>>>>>>> main\n")).toMatchObject({
    entries: [],
    findings: [{ severity: "error", line: 2, message: expect.stringContaining("merge conflict") }],
  });
});

test("setting values keeps comments, order and export, and appends the rest", () => {
  const text = "# Top\nexport A='x\ny' # note\n# C=0\nB=\nKEEP=1";
  const values = new Map([
    ["A", "1"],
    ["B", "p#$w"],
    ["C", "it's"],
  ]);
  expect(setDotenv(text, values)).toBe("# Top\nexport A=1 # note\n# C=0\nB='p#$w'\nKEEP=1\nC=\"it's\"\n");
});

test("any value that is set reads back the same", () => {
  const piece = fc.constantFrom(..."'\"`\\$#= \n\r\tan{}é“”", "<<<<<<< ", "-----BEGIN");
  fc.assert(
    fc.property(fc.string({ unit: piece }), fc.string({ unit: piece }), (a, b) => {
      const text = setDotenv(
        "A=old # note\nZ=1\n",
        new Map([
          ["A", a],
          ["B", b],
        ]),
      );
      expect(read(text).values).toEqual({ A: a, Z: "1", B: b });
    }),
    { seed: 1, numRuns: 1000 },
  );
});
