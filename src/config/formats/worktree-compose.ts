import { posix } from "node:path";
import * as z from "zod/mini";
import { type Document, type Parsed, valueAt } from "../../source/document.js";
import { readJson } from "../../source/json.js";
import type { Tree } from "../../source/tree.js";
import type { Format } from "../format.js";
import type { Template } from "../model.js";
import { split } from "../template.js";
import { composeParts } from "./translation/compose.js";
import { defineFormat } from "./translation/define.js";
import { envFile, valuesIn } from "./translation/env-files.js";
import { laptopOnly, stringMap, strings } from "./translation/keys.js";

const REFERENCE = /\$\{(\w+)(?::?-([^{}]*))?\}/g;

export const format: Format = defineFormat({
  name: "worktree-compose",
  read,
  shape: z.object({ sync: laptopOnly(strings), envOverrides: z.optional(stringMap) }),
  async translate({ envOverrides = {} }, reading) {
    const { cursor, project } = reading;
    const { portVariables, ...parts } = await composeParts(cursor, reading);
    if (!parts.compose && reading.findings.every(({ severity }) => severity !== "error")) {
      cursor.error("worktree-compose needs a Compose file, and there is none.", "Add `compose.yaml` beside this file.");
    }

    const file = await envFile(project.tree, posix.join(project.directory, ".env"), cursor.at);
    const template = await valuesIn(project.tree, file.from);
    const ports = new Map([...portVariables].map(([name, token]): [string, Template] => [name, [token]]));
    // The tool leaves other references for the dotenv reader. Here they also reach processes, which expand nothing.
    const overrides = Object.entries(envOverrides).map(([name, value]): [string, Template] => [
      name,
      split(value, REFERENCE, ([, variable = "", fallback]) => {
        return (
          ports.get(variable) ?? { kind: "variable", name: variable, fallback: template.get(variable) ?? fallback }
        );
      }),
    ]);
    const env = new Map([...ports, ...overrides]);
    return { ...parts, env, envFiles: [{ ...file, env }] };
  },
});

/** In `package.json`, the config is the key `wtc`. */
async function read(tree: Tree, file: string): Promise<Parsed | undefined> {
  const parsed = await readJson(tree, file);
  const whole = parsed?.document;
  if (!whole || !file.endsWith("package.json")) return parsed;
  const document: Document = {
    ...whole,
    value: valueAt(whole.value, ["wtc"]),
    at: (path) => whole.at(["wtc", ...path]),
  };
  return { ...parsed, document };
}
