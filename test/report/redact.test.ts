import fc from "fast-check";
import { expect, test } from "vitest";
import { redactExcerpt, redactor, redactReport, streamRedactor } from "../../src/report/redact.js";

const SECRET = 'p@ss "word"/9+zq';
const base64 = (text) => Buffer.from(text).toString("base64");

test.each([
  ["as it is", SECRET],
  ["URL-encoded", encodeURIComponent(SECRET)],
  ["form-encoded", new URLSearchParams({ v: SECRET }).toString().slice(2)],
  ["JSON-escaped", JSON.stringify(SECRET).slice(1, -1)],
  ["in base64", base64(SECRET)],
])("a secret is hidden %s", (_, spelling) => {
  expect(redactor([SECRET])(`a ${spelling} b`)).toBe("a *** b");
});

test.each(["u:", "me:", "you:"])("a secret is hidden inside the base64 of %s and itself", (user) => {
  expect(redactor([SECRET])(base64(`${user}${SECRET}!`))).toMatch(/^.{2,6}\*\*\*.{0,5}$/);
});

test("one line of a multi-line secret is hidden", () => {
  expect(redactor(["first line\r\n  second line\n}"])("got second line }")).toBe("got *** }");
});

test("the password in a secret URL is hidden, encoded or not", () => {
  const redact = redactor(["postgres://app:hunter2%2Fxyz@db/shop"]);
  expect(redact("app hunter2%2Fxyz hunter2/xyz")).toBe("app *** ***");
});

test("overlapping secrets leave nothing of either", () => {
  expect(redactor(["abcdefghij", "ghijklmnop"])("<abcdefghijklmnop>")).toBe("<***>");
});

test("short values are not hunted for", () => {
  expect(redactor(["true", "3000", "", "1234567"])("true 3000 1234567")).toBe("true 3000 1234567");
});

test("a secret that is cut at either edge of an excerpt is hidden", () => {
  expect(redactExcerpt("7654321 then sk_live_98\n", ["sk_live_987654321"])).toBe("*** then ***\n");
});

test("a stream is redacted wherever its chunks end, also in a huge line", () => {
  const text = `one ${SECRET}\n${"x".repeat(65_600)}${SECRET}${"x".repeat(200)}${SECRET}`;
  const cut = fc.oneof(fc.nat(30), fc.integer({ min: 65_560, max: text.length }));
  const property = fc.property(fc.array(cut), (cuts) => {
    let output = "";
    const stream = streamRedactor([SECRET], (piece) => (output += piece));
    [0, ...cuts.sort((a, b) => a - b)].forEach((at, index) => stream.write(text.slice(at, cuts[index])));
    stream.end();
    expect(output).toBe(text.replaceAll(SECRET, "***"));
  });
  fc.assert(property, { seed: 1 });
});

test("the findings, log, reason and sources of a report are redacted", () => {
  const s = "sk_live_987654321";
  const report = {
    findings: [{ message: s, fix: s, variable: s, file: s }],
    stack: { reason: s, databases: [{ image: s }], services: [{ source: s }], log: { name: s, text: s } },
  };
  expect(JSON.stringify(redactReport(report, [s]))).not.toContain("sk_live");
});
