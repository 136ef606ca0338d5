import { loadContract } from "../../src/contract/load.js";
import { codeDrift } from "../../src/drift/code/code.js";
import { templateContract } from "../../src/drift/template.js";
import { openProject } from "../../src/source/project.js";
import { scratch, writeFiles } from "../support/repository.js";

/** The code findings for a plain folder of these files. */
export async function findingsIn(files) {
  const root = scratch();
  writeFiles(root, files);
  const project = await openProject(root);
  const contract = (await loadContract(project, {})).contract ?? (await templateContract(project));
  return (await codeDrift({ project, contract })).head;
}

const NEEDS = { "is required": "R", "with a default": "D", "as optional": "O" };

/** Every name that is read, as required (R), defaulted (D), optional (O) or unknown (U). */
export async function readsIn(files) {
  const findings = await findingsIn({ ".envctl.yaml": "variables: {}\n", ...files });
  const need = (message) => Object.entries(NEEDS).find(([words]) => message.includes(words))?.[1] ?? "U";
  const undeclared = findings.filter(({ rule }) => rule === "undeclared-variable");
  return Object.fromEntries(undeclared.map(({ variable, message }) => [variable, need(message)]));
}

/** A fixture spells what it expects: `R_X` is a required read, and so on. `NO_X` is no read. */
export function expectedIn(files) {
  const text = Object.values(files).join("\n");
  return Object.fromEntries([...text.matchAll(/\b([RDOU])_[A-Z0-9_]+\b/g)].map(([name, need]) => [name, need]));
}

export function contract(names, settings = "") {
  return `variables:\n${names.map((name) => `  ${name}: {}\n`).join("")}${settings}`;
}
