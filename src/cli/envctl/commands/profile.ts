import { profilesIn, valuesPath } from "../../../contract/vault/identity.js";
import { profileName } from "../../../contract/vault/settings.js";
import { printable } from "../../../report/text.js";
import { print } from "../../terminal.js";
import type { Options } from "../options.js";
import { locateVault } from "../stored.js";
import { openWorkspace } from "../workspace.js";

export async function list(options: Options): Promise<number> {
  const { settings, identity } = await locateVault(await openWorkspace(options));
  print(printable(`active_profile: ${settings.profile}\nprofiles: ${profilesIn(identity.folder).join(", ")}`));
  return 0;
}

/** Also `vault path`. */
export async function path(options: Options): Promise<number> {
  const { settings, identity } = await locateVault(await openWorkspace(options));
  print(valuesPath(identity, profileName(options.args.operands[0] ?? settings.profile)));
  return 0;
}
