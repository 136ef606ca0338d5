import { finding, type Finding } from "../report/finding.js";
import { nearest } from "../source/suggest.js";
import { remedy } from "./hints.js";
import type { Contract, Selection, Variable } from "./model.js";

/** Each group with its variables. */
export function groupsOf(variables: ReadonlyMap<string, Variable>): Map<string, string[]> {
  const groups = new Map<string, string[]>();
  for (const variable of variables.values()) {
    for (const group of variable.groups) {
      const members = groups.get(group) ?? [];
      members.push(variable.name);
      groups.set(group, members);
    }
  }
  return groups;
}

/** The selected names, or the finding that the contract has no such group, set or variable. */
export function select(contract: Contract, { kind, name }: Selection): { names: ReadonlySet<string> } | Finding {
  const known: ReadonlyMap<string, Iterable<string>> = kind === "var"
    ? new Map([...contract.variables.keys()].map((key) => [key, [key]]))
    : kind === "set"
      ? contract.sets
      : groupsOf(contract.variables);
  const names = known.get(name);
  if (names) return { names: new Set(names) };
  const noun = kind === "var" ? "variable" : kind;
  const all = [...known.keys()].sort();
  const listing = `Name one of: ${all.slice(0, 20).join(", ")}${all.length > 20 ? ", ..." : "."}`;
  return finding("contract-error", {
    file: contract.file,
    message: `The contract has no ${noun} \`${name}\`.`,
    fix: remedy(nearest(name, all), all.length > 0 ? listing : `Declare that ${noun}, or leave the selection out.`),
  });
}
