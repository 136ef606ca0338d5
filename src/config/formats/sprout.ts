import * as z from "zod/mini";
import { mapping, type Parsed, parseDocument, readDocument } from "../../source/document.js";
import { readDotenv } from "../../source/dotenv.js";
import { finding, type Place } from "../../report/finding.js";
import type { Format } from "../format.js";
import type { EnvFile, PortBlock, Template, Token } from "../model.js";
import { folderOf } from "../paths.js";
import { split } from "../template.js";
import { composeParts } from "./translation/compose.js";
import { defineFormat } from "./translation/define.js";
import { agreedEnv, listedFiles } from "./translation/env-files.js";
import { type Reading, text } from "./translation/reading.js";

const SUFFIX = ".env.example";
const TOKEN = /(?<!\$)\{\{([^{}|]*)(?:\|([^{}]*))?\}\}/g;

export const format: Format = defineFormat({
  name: "sprout",
  // sprout has no config of its own: every template in the project is its input.
  read: (tree, file) =>
    readDocument(tree, file, (_, source): Parsed => parseDocument(file, source, () => mapping(0, new Map()))),
  shape: z.object({}),
  async translate(_, reading) {
    const { cursor, project } = reading;
    const { portVariables, ...parts } = await composeParts(undefined, cursor, reading);
    const prefix = project.directory === "" ? "" : `${project.directory}/`;
    const templates = [...(await listedFiles(project.tree))].filter(
      (file) => file.startsWith(prefix) && file.endsWith(SUFFIX),
    );

    const blocks: PortBlock[] = [];
    const unclaimed = new Map(portVariables);
    const envFiles: EnvFile[] = [];
    // The project's own template goes first, as its ports are the ones that Compose reads.
    for (const from of templates.sort((a, b) => a.split("/").length - b.split("/").length)) {
      const autoPort = (variable: string, at: Place): Token => {
        const published = unclaimed.get(variable);
        if (published && unclaimed.delete(variable)) return published;
        const name = blocks.some((block) => block.name === variable) ? `${variable}_${blocks.length + 1}` : variable;
        blocks.push({ name, count: 1 });
        return { kind: "port", name, at };
      };
      const path = [folderOf(from), ".env"].filter((part) => part !== "").join("/");
      const env = await filled(from, autoPort, reading);
      if (envFiles.every((file) => file.path !== path)) envFiles.push({ at: { file: from }, path, from, env });
    }

    // A variable keeps its own value, so only what sprout itself makes up is provided by the stack.
    const made = [...agreedEnv(envFiles)].filter(([name, value]) => !value.some((part) => isVariable(part, name)));
    return { ...parts, ports: [...parts.ports, ...blocks], env: new Map(made), envFiles };
  },
});

function isVariable(part: Template[number], name: string): boolean {
  return typeof part !== "string" && part.kind === "variable" && part.name === name;
}

async function filled(
  file: string,
  autoPort: (variable: string, at: Place) => Token,
  { project, subject, findings }: Reading,
): Promise<Map<string, Template>> {
  const env = new Map<string, Template>();
  for (const { name, value, line, commented } of (await readDotenv(project.tree, file))?.entries ?? []) {
    if (commented || !value.includes("{{")) continue;
    const at = { file, line };
    const template = split(value, TOKEN, ([, written = "", fallback]): Token | undefined => {
      const token = written.trim();
      if (token === "auto_port()") return autoPort(name, at);
      if (token === "branch()") return text(subject.branch);
      if (!/[()]/.test(token)) return { kind: "variable", name: token, fallback: fallback?.trim() };
      const message = `\`${name}\` calls a function that sprout lacks, so it stays as typed.`;
      findings.push(finding("config-warning", { ...at, message, fix: "Use `auto_port()` or `branch()`." }));
      return undefined;
    });
    // A branch such as `feat/x` would not give a valid project name.
    env.set(name, name === "COMPOSE_PROJECT_NAME" ? [{ kind: "stack" }] : template);
  }
  return env;
}
