import * as z from "zod/mini";
import { stackFileSchema } from "../../config/stack-file/schema.js";
import { contractSchema } from "../../contract/schema.js";
import { reportSchema } from "../../report/schema.js";

interface Published {
  title: string;
  schema: z.ZodMiniType;
  /** The stack file is parsed as text and then converted, so its output is what an editor sees. */
  io: "input" | "output";
}

export const SCHEMAS: ReadonlyMap<string, Published> = new Map<string, Published>([
  ["contract", { title: "envctl contract", schema: contractSchema, io: "input" }],
  ["stack", { title: "wt.stack.yaml", schema: stackFileSchema, io: "output" }],
  ["report", { title: "wt-action report file", schema: reportSchema, io: "input" }],
]);

/** Draft 7, the newest that every YAML editor plug-in reads. */
export function jsonSchema(name: string): object | undefined {
  const published = SCHEMAS.get(name);
  if (!published) return undefined;
  const { title, schema, io } = published;
  return { title, ...z.toJSONSchema(schema, { target: "draft-7", io }) };
}
