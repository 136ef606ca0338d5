import { didYouMean } from "../../../contract/hints.js";
import { UsageError } from "../../program.js";
import { print } from "../../terminal.js";
import { jsonSchema, SCHEMAS } from "../json-schemas.js";
import type { Options } from "../options.js";

export function run({ args }: Options): Promise<number> {
  const [name = "contract"] = args.operands;
  const schema = jsonSchema(name);
  const names = [...SCHEMAS.keys()];
  if (!schema) throw new UsageError(`\`envctl schema\` prints one of: ${names.join(", ")}.${didYouMean(name, names)}`);
  print(JSON.stringify(schema, null, 2));
  return Promise.resolve(0);
}
