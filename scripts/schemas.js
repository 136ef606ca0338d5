import { join } from "node:path";
import { pathToFileURL } from "node:url";

/** Each file of schemas/ with its content: what `envctl schema` prints. */
export async function schemas(root) {
  const { SCHEMAS, jsonSchema } = await import(pathToFileURL(join(root, ".build/src/cli/envctl/json-schemas.js")));
  return [...SCHEMAS.keys()].map((name) => [`schemas/${name}.json`, `${JSON.stringify(jsonSchema(name), null, 2)}\n`]);
}
