import type { Contract } from "../../contract/model.js";
import { finding, type Finding } from "../../report/finding.js";
import { folderOf } from "../../source/paths.js";
import { nearest } from "../../source/suggest.js";
import { demandsOf, type Demand } from "../scan/demand.js";
import type { Need } from "../scan/model.js";
import type { Program } from "../scan/program.js";
import type { Reads } from "../scan/reads.js";
import { publicSecret } from "../secrets/public.js";
import { isDeclared, type Declared } from "./declared.js";

const HOW: Readonly<Record<Need, string>> = {
  required: "is required by the code",
  unknown: "is read by the code",
  optional: "is read by the code as optional",
  default: "is read by the code with a default",
};

/** Looking for a misspelling costs a pass over all declared names. */
const MAX_SUGGESTIONS = 50;

/** Where a read in this file would be declared: in a monorepo, each app has a template of its own. */
function homeOf(file: string, contract: Contract): string {
  const templates = contract.origin === "template" ? [...contract.imports.keys()] : [];
  const above = templates.filter((template) => file.startsWith(`${folderOf(template)}/`));
  return above.sort((a, b) => folderOf(b).length - folderOf(a).length)[0] ?? contract.file;
}

function undeclared(name: string, { read, setBy }: Demand, { contract }: Declared, similar?: string): Finding {
  const place = contract && `\`${homeOf(read.file, contract)}\``;
  const lacks = contract?.origin === "template" ? "does not list it" : "does not declare it";
  const add = place ? `Add \`${name}\` to ${place}` : "Set it wherever the app runs, and list it in `.env.example`";
  const { need, tooling } = read;
  // A template lists what a person must set, and so leaves out what Compose or an image sets. A contract lists all.
  const isSet = setBy === "itself" || (setBy === "another" && contract?.origin !== "contract");
  const mayBreak = !isSet && !read.incidental && (need === "required" || (need === "unknown" && !tooling));
  return finding("undeclared-variable", {
    severity: mayBreak ? "warning" : "notice",
    message: `\`${name}\` ${HOW[need]}, ${place ? `but ${place} ${lacks}` : "and is new in this change"}.`,
    variable: name,
    file: read.file,
    line: read.line,
    fix: similar === undefined ? `${add}.` : `${add}, or read \`${similar}\` if that was meant.`,
  });
}

/** The variables that the program reads and nothing declares. */
export function undeclaredDemands(program: Program, reads: Reads, declared: Declared): Map<string, Demand> {
  return demandsOf(
    program,
    reads.named,
    ({ name, alternative = name, file, tooling }) =>
      !isDeclared(declared, name, file) &&
      !isDeclared(declared, alternative, file) &&
      !(tooling && declared.inWorkflows.has(name)),
  );
}

export function undeclaredFindings(demands: ReadonlyMap<string, Demand>, declared: Declared): Finding[] {
  return [...demands].flatMap(([name, demand], index) => {
    const similar = index < MAX_SUGGESTIONS ? nearest(name, [...declared.everywhere]) : undefined;
    const exposed = publicSecret(name, { file: demand.read.file, line: demand.read.line });
    return [undeclared(name, demand, declared, similar), ...(exposed ? [exposed] : [])];
  });
}
