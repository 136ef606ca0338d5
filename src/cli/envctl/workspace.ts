import { existsSync } from "node:fs";
import { join, posix, resolve } from "node:path";
import { loadContract, type LoadedContract } from "../../contract/load.js";
import type { Contract } from "../../contract/model.js";
import { resolveValues } from "../../contract/resolve.js";
import { select } from "../../contract/selection.js";
import { gatherSources, pathInRepository, type SourceOptions } from "../../contract/sources.js";
import type { Resolution, Sources } from "../../contract/values.js";
import { Failure } from "../../report/failure.js";
import { finding, type Finding } from "../../report/finding.js";
import { openProject } from "../../source/project.js";
import type { Project } from "../../source/tree.js";
import { DetailedFailure } from "../detailed-failure.js";
import type { Options } from "./options.js";

/** The project, with the paths from the command line in the form that the stages take. */
export interface Workspace {
  project: Project;
  /** `--contract` and `--config`, relative to the project's folder. */
  contractPath?: string;
  configPath?: string;
  /** For `gatherSources`. */
  sourceOptions: SourceOptions;
}

export async function openWorkspace({ args, directory, profile, dotenv }: Options): Promise<Workspace> {
  const cwd = process.cwd();
  const project = await openProject(cwd, directory);
  const folder = join(project.root, project.directory);

  // A path starts at the folder that `-C` names, as with git; failing that, where the user stands; then the project.
  const starts = directory === undefined ? [cwd, folder] : [folder, cwd];
  const locate = (path: string) => starts.map((start) => resolve(start, path)).find((it) => existsSync(it));
  const inProject = (path: string | undefined) => {
    const inside =
      path === undefined ? undefined : pathInRepository(project.root, locate(path) ?? resolve(folder, path));
    return inside === undefined ? path : posix.relative(`/${project.directory}`, `/${inside}`);
  };
  return {
    project,
    contractPath: inProject(args.value("contract")),
    configPath: inProject(args.value("config")),
    sourceOptions: { env: process.env, profile, dotenv: dotenv.map((path) => locate(path) ?? path), cwd },
  };
}

/** A usable contract with its values. `findings` are those of all three steps. */
export interface Evaluation extends Workspace {
  contract: Contract;
  sources: Sources;
  resolution: Resolution;
  findings: Finding[];
}

/**
 * Throws a `ContractError` when there is no usable contract, or the selection names nothing in it.
 * `earlier` findings are reported either way.
 */
export async function evaluate(
  workspace: Workspace,
  { selection }: Pick<Options, "selection">,
  earlier: readonly Finding[] = [],
): Promise<Evaluation> {
  const { project, contractPath, sourceOptions } = workspace;
  const loaded = await loadContract(project, { path: contractPath });
  const { contract } = loaded;
  if (!contract) throw contractFailure(workspace, { ...loaded, findings: [...loaded.findings, ...earlier] });
  const selected = selection && select(contract, selection);
  if (selected && !("names" in selected)) {
    throw new Failure(selected.message, { type: "ContractError", findings: [selected, ...earlier] });
  }
  const { sources, findings } = await gatherSources(project, contract, sourceOptions);
  const resolution = resolveValues(contract, sources, { selection });
  const all = [...loaded.findings, ...findings, ...resolution.findings, ...earlier];
  return { ...workspace, contract, sources, resolution, findings: all };
}

/** For a contract that is absent or has errors. */
function contractFailure({ project, contractPath }: Workspace, loaded: LoadedContract): DetailedFailure {
  const file = posix.join(project.directory, contractPath ?? ".envctl.yaml");
  const absent = finding("contract-error", {
    file,
    message: `There is no contract at \`${file}\`.`,
    fix: "Run `envctl infer > .envctl.yaml` to draft one, or name the project with `-C` or the file with `--contract`.",
  });
  const issues = loaded.absent ? [{ category: "root_contract_not_found", field: "", finding: absent }] : loaded.issues;
  const [first] = issues;
  return new DetailedFailure(
    loaded.absent ? "No contract was found." : `The contract cannot be used: ${first?.finding.message ?? ""}`,
    { type: "ContractError", findings: loaded.absent ? [absent, ...loaded.findings] : loaded.findings },
    {
      category: first?.category,
      path: resolve(project.root, first?.finding.file ?? file),
      key: first?.finding.variable ?? null,
      field: first?.field || null,
      issues: issues.map(({ field, finding }) => ({ field, detail: finding.message })),
      suggested_actions: [...new Set(issues.flatMap(({ finding }) => finding.fix ?? []))],
    },
  );
}
