import { readFileSync } from "node:fs";
import Ajv from "ajv";
import addFormats from "ajv-formats";

const description = JSON.parse(readFileSync(new URL("openapi.json", import.meta.url), "utf8"));
const ajv = addFormats(new Ajv({ strict: false, logger: false }));
ajv.addSchema({ $id: "github", components: jsonSchema(description.components) });

/** OpenAPI 3.0 says `nullable` where JSON Schema lists null as an alternative. */
function jsonSchema(node) {
  if (Array.isArray(node)) return node.map(jsonSchema);
  if (node === null || typeof node !== "object") return node;
  if (node.$ref) return { $ref: `github${node.$ref}` };
  const { nullable, ...rest } = node;
  const schema = Object.fromEntries(Object.entries(rest).map(([key, value]) => [key, jsonSchema(value)]));
  return nullable === true ? { anyOf: [schema, { type: "null" }] } : schema;
}

const validators = new Map();
function violations(what, schema, value) {
  if (!validators.has(schema)) validators.set(schema, ajv.compile(jsonSchema(schema)));
  const validate = validators.get(schema);
  return validate(value) ? [] : [`${what}: ${ajv.errorsText(validate.errors)}`];
}

const jsonOf = (part) => part?.content?.["application/json"]?.schema;

/** The described operation that a request is for, with its path parameters. */
export function findOperation(method, path) {
  for (const operation of description.operations) {
    const pattern = operation.path
      .replaceAll(".", "\\.")
      .replace(/{(\w+)}/g, (_, name) => `(?<${name}>${name === "path" ? ".*" : "[^/]+"})`);
    const match = operation.method === method && new RegExp(`^${pattern}$`).exec(path);
    if (!match) continue;
    const parameters = Object.entries(match.groups ?? {}).map(([name, value]) => [name, decodeURIComponent(value)]);
    return { operation, parameters: Object.fromEntries(parameters) };
  }
  return undefined;
}

export function checkRequest({ operationId, parameters = [], requestBody }, query, body) {
  const problems = Object.entries(query).flatMap(([name, value]) => {
    const schema = parameters.find((parameter) => parameter.in === "query" && parameter.name === name)?.schema;
    if (!schema) return [`${operationId} has no parameter ${name}`];
    return violations(`${operationId} ${name}`, schema, schema.type === "integer" ? Number(value) : value);
  });
  const schema = jsonOf(requestBody);
  if (!schema) return body === undefined ? problems : [...problems, `${operationId} takes no body`];
  const unknown = Object.keys(body ?? {}).filter((key) => !(key in schema.properties));
  return [
    ...problems,
    ...unknown.map((key) => `${operationId} has no ${key}`),
    ...violations(operationId, schema, body),
  ];
}

export function checkResponse({ operationId, responses }, status, body) {
  if (!responses[status]) return [`${operationId} never answers ${status}`];
  const schema = jsonOf(responses[status]);
  return schema ? violations(`${operationId} response`, schema, body) : [];
}

const FORMATS = { uri: "https://github.example/", "date-time": "2026-01-01T00:00:00Z", email: "a@example.com" };

/** A response with the fields that matter to a test, and a plain value for every other field that GitHub promises. */
export function completeResponse({ responses }, status, body) {
  const schema = jsonOf(responses[status]);
  return schema && complete(schema, body);
}

function resolve(schema) {
  return schema.$ref ? description.components.schemas[schema.$ref.split("/").at(-1)] : schema;
}

function complete(reference, value) {
  const schema = resolve(reference);
  if (value === null || (value === undefined && schema.nullable)) return null;
  const choices = (schema.oneOf ?? schema.anyOf)?.map(resolve);
  if (choices) {
    const type = Array.isArray(value) ? "array" : typeof value;
    const fits = (choice) => choice.type === type && (choice.properties?.type?.enum?.includes(value.type) ?? true);
    return complete(choices.find(fits) ?? choices[0], value);
  }
  if (schema.type === "array") return (value ?? []).map((item) => complete(schema.items, item));
  if (schema.type === "object" || schema.properties) {
    const names = new Set([...(schema.required ?? []), ...Object.keys(value ?? {})]);
    return Object.fromEntries(
      [...names].map((name) => [name, complete(schema.properties?.[name] ?? {}, value?.[name])]),
    );
  }
  return value ?? schema.enum?.[0] ?? { string: FORMATS[schema.format] ?? "", boolean: false }[schema.type] ?? 0;
}
