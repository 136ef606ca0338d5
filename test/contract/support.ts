import { mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "vitest";
import { loadContract } from "../../src/contract/load.js";
import { resolveValues } from "../../src/contract/resolve.js";
import { gatherSources } from "../../src/contract/sources.js";
import { openProject } from "../../src/source/project.js";
import { describeWith } from "../support/docker.js";
import { scratch, writeFiles } from "../support/repository.js";

/** A plain folder with these files. A string stands for the contract alone. */
export function folder(files) {
  const root = scratch();
  writeFiles(root, typeof files === "string" ? { ".envctl.yaml": files } : files);
  return root;
}

export async function load(files, options) {
  return loadContract(await openProject(folder(files)), options);
}

/** Loads, gathers and resolves, as `envctl check` does. A `.env` among the files is read. */
export async function resolve(files, env = {}, { profile, ...options } = {}) {
  const root = folder(files);
  const project = await openProject(root);
  const { contract, findings } = await loadContract(project);
  if (!contract) throw new Error(JSON.stringify(findings));
  const gathered = await gatherSources(project, contract, {
    env: { HOME: join(root, "home"), USERPROFILE: join(root, "home"), ENVCTL_RUNTIME_MODE: "ci", ...env },
    dotenv: files[".env"] === undefined ? [] : [".env"],
    cwd: root,
    profile,
  });
  const resolution = resolveValues(contract, gathered.sources, options);
  return {
    ...resolution,
    findings: [...gathered.findings, ...resolution.findings],
    value: (name) => resolution.values.get(name)?.value,
  };
}

/** Each finding as `rule VARIABLE`. */
export const brief = ({ findings }) => findings.map(({ rule, variable }) => `${rule} ${variable ?? ""}`.trim());

export const lines = (count, line) => Array.from({ length: count }, (_, index) => `${line(index)}\n`).join("");

/** Windows allows links only to administrators and in developer mode. */
function canLink() {
  const root = mkdtempSync(join(tmpdir(), "wt-test-"));
  try {
    symlinkSync("target", join(root, "link"));
    return true;
  } catch {
    return false;
  } finally {
    rmSync(root, { recursive: true });
  }
}

const testWith = (need, present) => (name, body) =>
  present ? test(name, body) : describeWith(need, false, name, () => test(name, body));

export const testWithLinks = testWith("symbolic links", canLink());
export const testOnPosix = testWith("POSIX signals, shells and file modes", process.platform !== "win32");
