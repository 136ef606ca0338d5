import { loadContract } from "../../contract/load.js";
import { identify } from "../../contract/vault/identity.js";
import { readSettings } from "../../contract/vault/settings.js";
import type { Workspace } from "./workspace.js";

/** This project's place in the vault. It can be found without a contract, or with a broken one. */
export async function locateVault({ project, contractPath, sourceOptions }: Workspace) {
  const settings = await readSettings(sourceOptions);
  const loaded = await loadContract(project, { path: contractPath });
  return { settings, loaded, identity: await identify(project, loaded.contract, settings) };
}
