import type { Contract, Variable } from "../../contract/model.js";
import type { Finding } from "../../report/finding.js";
import type { Base, Project, Tree } from "../../source/tree.js";
import { demandsOf } from "../scan/demand.js";
import { copesWithout } from "../scan/model.js";
import { isPlatformName } from "../scan/platform.js";
import { scanner, type Program } from "../scan/program.js";
import { readsOf, type Reads } from "../scan/reads.js";
import { interestIn } from "../scan/sketch.js";
import { pathMatcher } from "../settings.js";
import { declaredNames, spellingsOf, type Declared } from "./declared.js";
import { undeclaredDemands, undeclaredFindings } from "./undeclared.js";
import { unusedFindings, unusedVariables } from "./unused.js";

interface CodeDriftOptions {
  project: Project;
  contract?: Contract | undefined;
  base?: (Base & { contract?: Contract | undefined }) | undefined;
}

interface CodeDrift {
  head: Finding[];
  base: Finding[];
  /** The keys that the change adds to a template, and for which the code has a default or a test. */
  dispensable: ReadonlySet<string>;
}

interface Version {
  tree: Tree;
  files: readonly string[];
  declared: Declared;
}

/** The base, of which only the changed files are read from git. Where those are unknown, its code is the head's. */
async function baseVersion(
  { tree, directory }: Project,
  base: NonNullable<CodeDriftOptions["base"]>,
): Promise<Version> {
  const { changed } = base;
  const treeOf = (file: string) => (changed?.has(file) ? base.tree : tree);
  // A file that the base lacks reads as absent, so it may stay in the list.
  const files = [...new Set([...(await tree.list()), ...(changed ?? [])])].sort();
  const merged: Tree = {
    list: () => Promise.resolve(files),
    kind: (file) => treeOf(file).kind(file),
    read: (file, maxBytes) => treeOf(file).read(file, maxBytes),
  };
  return { tree: merged, files, declared: await declaredNames(merged, files, directory, base.contract) };
}

/** A template cannot say whether a key must be set, so the code is asked about those that a change adds. */
function addedKeys(contract: Contract | undefined, base: CodeDriftOptions["base"]): Set<string> {
  if (!base || contract?.origin !== "template") return new Set();
  const isAdded = ({ name, required }: Variable) => required && !base.contract?.variables.get(name)?.required;
  return new Set([...contract.variables.values()].filter(isAdded).map(({ name }) => name));
}

/** Those of the names that the program reads, and gets by without. */
function dispensableAmong(names: ReadonlySet<string>, program: Program, reads: Reads): Set<string> {
  const demands = [...demandsOf(program, reads.named, ({ name }) => names.has(name))];
  return new Set(demands.flatMap(([name, { read }]) => (copesWithout(read.need) ? name : [])));
}

/** Compares what the code reads with what is declared, on each side. */
export async function codeDrift({ project, contract, base }: CodeDriftOptions): Promise<CodeDrift> {
  if (!contract && !base?.changed) return { head: [], base: [], dispensable: new Set() };
  const { tree, directory } = project;
  const files = await tree.list();
  const head: Version = { tree, files, declared: await declaredNames(tree, files, directory, contract) };
  const before = base && (await baseVersion(project, base));

  const sides = before ? [head.declared, before.declared] : [head.declared];
  const added = addedKeys(contract, base);
  const interest = interestIn(
    new Set(sides.flatMap((side) => [...(side.contract?.variables.keys() ?? [])].flatMap(spellingsOf))),
    (name) => (!added.has(name) && sides.every(({ everywhere }) => everywhere.has(name))) || isPlatformName(name),
  );
  const isExcluded = pathMatcher(contract?.drift.exclude ?? [], directory);
  const code = scanner({ directory, isExcluded, interest });

  const examine = async (
    { tree, files, declared }: Version,
    names: Iterable<string>,
    changed?: ReadonlySet<string>,
  ) => {
    const program = await code.scan(tree, files, changed);
    const reads = readsOf(program);
    const side = { program, reads, declared, directory, files: changed ? [...changed] : files };
    const unused = await unusedVariables(side, names);
    const undeclared = undeclaredFindings(undeclaredDemands(program, reads, declared), declared);
    return {
      findings: [...undeclared, ...unusedFindings(side, unused)],
      unused: unused.variables.map(({ name }) => name),
      dispensable: dispensableAmong(added, program, reads),
    };
  };
  const now = await examine(head, contract?.variables.keys() ?? []);
  const { dispensable } = now;
  if (!before || now.findings.length === 0) return { head: now.findings, base: [], dispensable };
  // The base only tells which findings are old, and no unchanged file uses a name that the head leaves unused.
  const earlier = await examine(before, now.unused, base.changed ?? new Set());
  if (contract) return { head: now.findings, base: earlier.findings, dispensable };

  // With nothing declared, every read is undeclared. Only a new one is worth a word.
  const known = new Set(earlier.findings.map(({ variable }) => variable));
  return { head: now.findings.filter(({ variable }) => !known.has(variable)), base: [], dispensable };
}
