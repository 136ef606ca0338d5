import { folderOf } from "../source/paths.js";
import { needsValue, type Contract } from "../contract/model.js";
import { finding, type Finding } from "../report/finding.js";
import { nearest } from "../source/suggest.js";
import type { Project } from "../source/tree.js";
import { isForTests, isUnreadable, readTemplates, type Template } from "./template.js";

/** Beyond this many pairs of names, nobody is reading suggestions. */
const MAX_SUGGESTION_PAIRS = 100_000;

/** The env templates against the contract, both ways, and their lines that loaders read differently. */
export async function templateDrift(project: Project, contract: Contract | undefined): Promise<Finding[]> {
  const templates = await readTemplates(project);
  const syntax = templates.flatMap(({ findings }) => findings);
  const [main] = templates;
  if (!main || contract?.origin !== "contract" || templates.some(isUnreadable)) return syntax;

  const documented = new Set(templates.flatMap(({ entries }) => entries.map(({ name }) => name)));
  const absent = new Map([...contract.variables].filter(([name]) => !documented.has(name)));
  // Tests, and the parts that have templates deeper down, may have variables of their own.
  const extra = extraKeys(
    templates.filter(({ file }) => file === main.file || (folderOf(file) === folderOf(main.file) && !isForTests(file))),
    contract,
  );
  const newNames = new Map(
    [...absent.values()].flatMap(({ name, renamedFrom }) => renamedFrom.map((old) => [old, name])),
  );
  const suggests = extra.size * absent.size <= MAX_SUGGESTION_PAIRS;

  const findings: Finding[] = [];
  for (const [name, at] of extra) {
    const renamed = newNames.get(name);
    if (renamed !== undefined && absent.delete(renamed)) {
      const message = `\`${renamed}\` is still under its old name \`${name}\` in \`${at.file}\`.`;
      findings.push(
        finding("template-drift", { variable: renamed, message, fix: `Rename it to \`${renamed}\`.`, ...at }),
      );
      continue;
    }
    const meant = suggests ? nearest(name, absent.keys()) : undefined;
    const message = `\`${name}\` is in \`${at.file}\` but not in the contract.${meant ? ` Did you mean \`${meant}\`?` : ""}`;
    const fix = `Declare it in \`${contract.file}\`, or remove it from the template.`;
    findings.push(finding("template-drift", { variable: name, scope: "undeclared", message, fix, ...at }));
  }
  for (const variable of absent.values()) {
    if (variable.deprecated !== undefined) continue;
    const { name, at } = variable;
    const message = `\`${name}\` is in the contract but not in \`${main.file}\`.`;
    const fix = `Add \`${needsValue(variable) ? "" : "# "}${name}=\` to \`${main.file}\`.`;
    findings.push(finding("template-drift", { variable: name, message, fix, ...at }));
  }
  return [...syntax, ...findings];
}

function extraKeys(templates: readonly Template[], contract: Contract): Map<string, { file: string; line: number }> {
  const extra = new Map<string, { file: string; line: number }>();
  for (const { file, entries } of templates) {
    for (const { name, line, commented } of entries) {
      if (!commented && !contract.variables.has(name) && !extra.has(name)) extra.set(name, { file, line });
    }
  }
  return extra;
}
