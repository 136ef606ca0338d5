// Remakes test/support/github/openapi.json, the part of GitHub's REST description that the action uses.
// The package is some 400 MB, so install it elsewhere:
//   npm install --prefix /tmp/openapi @octokit/openapi
//   node scripts/github-openapi.js /tmp/openapi/node_modules/@octokit/openapi
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const OPERATIONS = new Set([
  "git/get-blob",
  "issues/create-comment",
  "issues/delete-comment",
  "issues/list-comments",
  "issues/update-comment",
  "pulls/get",
  "pulls/list",
  "repos/compare-commits",
  "repos/create-deployment",
  "repos/create-deployment-status",
  "repos/get-commit",
  "repos/get-content",
  "repos/list-deployment-statuses",
  "repos/list-deployments",
  "users/get-authenticated",
]);
const PROSE = /^(description|title|summary|examples?|externalDocs|headers|tags|discriminator|x-.*)$/;

const folder = process.argv[2];
if (!folder) {
  console.error("Usage: node scripts/github-openapi.js PATH/TO/@octokit/openapi");
  process.exit(2);
}
const read = (file) => readFileSync(join(folder, file), "utf8");
const source = JSON.parse(read("generated/api.github.com.json"));
const schemas = {};

/** Drops the prose, collects the schemas that are referred to, and inlines every other reference. */
function trim(node, isPropertyList = false) {
  if (Array.isArray(node)) return node.map((item) => trim(item));
  if (node === null || typeof node !== "object") return node;
  if (typeof node.$ref === "string") {
    const [, , kind, name] = node.$ref.split("/");
    if (kind !== "schemas") return trim(source.components[kind][name]);
    if (!(name in schemas)) {
      schemas[name] = {};
      schemas[name] = trim(source.components.schemas[name]);
    }
    return { $ref: node.$ref };
  }
  const kept = Object.entries(node).filter(([key]) => isPropertyList || !PROSE.test(key));
  return Object.fromEntries(kept.map(([key, value]) => [key, trim(value, !isPropertyList && key === "properties")]));
}

const operations = Object.entries(source.paths).flatMap(([path, methods]) =>
  Object.entries(methods)
    .filter(([, operation]) => OPERATIONS.has(operation.operationId))
    .map(([method, operation]) => ({ method: method.toUpperCase(), path, ...trim(operation) })),
);
const missing = [...OPERATIONS].filter((id) => !operations.some(({ operationId }) => operationId === id));
if (missing.length > 0) throw new Error(`The description has no ${missing.join(", ")}.`);

const extract = {
  source: `GitHub's REST API description, from @octokit/openapi ${JSON.parse(read("package.json")).version}`,
  licence: read("LICENSE").trim(),
  operations,
  components: { schemas },
};
writeFileSync(join(import.meta.dirname, "../test/support/github/openapi.json"), `${JSON.stringify(extract)}\n`);
