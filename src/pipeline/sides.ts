import { loadContract } from "../contract/load.js";
import type { Contract } from "../contract/model.js";
import { resolveValues, secretValues } from "../contract/resolve.js";
import { gatherSources, type SourceOptions } from "../contract/sources.js";
import type { Sources } from "../contract/values.js";
import { type Finding, finding } from "../report/finding.js";
import type { Base, Project, Tree } from "../source/tree.js";

export interface SideOptions extends SourceOptions {
  project: Project;
  base?: Base;
  /** From the project's folder. */
  contract?: string;
}

/** The head or the base, with its contract and where that contract's values come from. */
export interface Side {
  project: Project;
  /** Absent when there is none, or it has errors. */
  contract?: Contract;
  sources?: Sources;
  findings: Finding[];
  /** Its contract cannot be used, so nothing can be compared with it. */
  broken: boolean;
}

export interface Sides {
  head: Side;
  base?: Side & Base;
  /** The sensitive values that come from outside the repository, by name. */
  secrets: ReadonlyMap<string, string>;
}

export async function readSides(options: SideOptions): Promise<Sides> {
  const { project, base, contract: path } = options;
  const head = await readSide(project, project, options);
  if (!head.contract && !head.broken && path !== undefined) {
    const message = `The contract \`${path}\` is not a file in the repository.`;
    head.findings.push(
      finding("contract-error", { file: path, message, fix: "Give its path from the project's folder." }),
    );
    head.broken = true;
  }
  if (!base) return { head, secrets: secretsOf(head) };
  const withValues = { ...project, tree: orElse(base.tree, project.tree) };
  const before = await readSide({ ...project, tree: base.tree }, withValues, options);
  // The base counts too, or a pull request could uncover a secret by calling it not sensitive.
  return { head, base: { ...base, ...before }, secrets: new Map([...secretsOf(before), ...secretsOf(head)]) };
}

function secretsOf({ contract, sources }: Side): Map<string, string> {
  return contract && sources ? secretValues(resolveValues(contract, sources)) : new Map<string, string>();
}

async function readSide(project: Project, withValues: Project, options: SideOptions): Promise<Side> {
  const { contract, findings, absent } = await loadContract(project, { path: options.contract });
  if (!contract) return { project, findings, broken: !absent };
  const gathered = await gatherSources(withValues, contract, options);
  return { project, contract, sources: gathered.sources, findings: [...findings, ...gathered.findings], broken: false };
}

/** A dotenv file that an earlier step wrote is in no commit, and holds for both sides. */
function orElse(first: Tree, second: Tree): Tree {
  return {
    ...first,
    read: async (path, maxBytes) => (await first.read(path, maxBytes)) ?? second.read(path, maxBytes),
  };
}
