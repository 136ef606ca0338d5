import { existsSync } from "node:fs";
import { join } from "node:path";
import { Failure } from "../../report/failure.js";
import { finding, type Finding } from "../../report/finding.js";
import { gitConfig } from "../../source/git.js";
import type { Project } from "../../source/tree.js";
import type { Contract } from "../model.js";
import type { Layer } from "../values.js";
import type { Settings } from "./settings.js";

/** The active profile's stored values. */
export async function vaultLayer(
  project: Project,
  contract: Contract,
  settings: Settings,
  findings: Finding[],
): Promise<Layer> {
  const { profile } = settings;
  findings.push(...settings.warnings);
  const stored = mayHaveVault(project, settings) ? await readProfile(project, contract, settings) : undefined;
  // A fresh runner has no vault, so in CI mode a profile only names the environment.
  if (!stored && profile !== "local" && !settings.ci) {
    throw new Failure(
      `The profile \`${profile}\` does not exist. See \`envctl profile list\`, or set ENVCTL_RUNTIME_MODE=ci to take it as empty.`,
    );
  }
  if (stored?.bareKey) {
    findings.push(
      finding("config-warning", {
        scope: "legacy_master_key",
        message: "The vault's key is in the deprecated bare format.",
        fix: "Let the Python envctl rewrite `master.key`, and use the new text for `ENVCTL_VAULT_KEY`.",
      }),
    );
  }
  return {
    kind: "vault",
    source: profile === "local" ? "vault" : `profile:${profile}`,
    label: profile === "local" ? "the vault" : `the vault's profile \`${profile}\``,
    entries: stored?.entries ?? new Map(),
  };
}

/** Where there is none, as on a runner, the code that would find and decrypt it is never loaded. */
function mayHaveVault({ root, git }: Project, { vaultDirectory }: Settings): boolean {
  return existsSync(join(vaultDirectory, "projects")) || (git && gitConfig(root, "envctl.projectId") !== undefined);
}

async function readProfile(project: Project, contract: Contract, settings: Settings) {
  const [{ identify, valuesPath }, { readValuesFile }] = await Promise.all([
    import("./identity.js"),
    import("./values-file.js"),
  ]);
  const identity = await identify(project, contract, settings);
  return readValuesFile(valuesPath(identity, settings.profile), identity.folder, settings, contract);
}
