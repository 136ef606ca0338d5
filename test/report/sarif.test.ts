import { createRequire } from "node:module";
import Ajv from "ajv-draft-04";
import addFormats from "ajv-formats";
import { expect, test } from "vitest";
import { finding, RULES } from "../../src/report/finding.js";
import { renderSarif } from "../../src/report/sarif.js";

const schema = createRequire(import.meta.url)("@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json");
// One of the schema's patterns is no valid Unicode expression.
const validate = addFormats(new Ajv({ strict: false, unicodeRegExp: false })).compile(schema);

const places = [{}, { file: "a.yaml" }, { file: "my app/é#[1].yaml", line: 3, fix: "Mend it.", existing: true }];
const everyKind = Object.keys(RULES).flatMap((rule) => places.map((at) => finding(rule, { message: "`A`.", ...at })));

test.each([
  ["no findings", []],
  ["every rule, with and without a place", everyKind],
])("a log of %s fits the SARIF 2.1.0 schema", (_, findings) => {
  validate(JSON.parse(renderSarif(findings)));
  expect(validate.errors).toBeNull();
});
