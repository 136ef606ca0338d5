import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { valuesPath } from "../../../contract/vault/identity.js";
import { profileName } from "../../../contract/vault/settings.js";
import { printable } from "../../../report/text.js";
import { print } from "../../terminal.js";
import type { Options } from "../options.js";
import { locateVault } from "../stored.js";
import { openWorkspace } from "../workspace.js";

export async function list(options: Options): Promise<number> {
  const { settings, identity } = await locateVault(await openWorkspace(options));
  const folder = join(identity.folder, "profiles");
  const files = existsSync(folder) ? readdirSync(folder).filter((file) => file.endsWith(".env")) : [];
  const profiles = new Set(["local", ...files.map((file) => file.slice(0, -".env".length))]);
  print(printable(`active_profile: ${settings.profile}\nprofiles: ${[...profiles].sort().join(", ")}`));
  return 0;
}

/** Also `vault path`. */
export async function path(options: Options): Promise<number> {
  const { settings, identity } = await locateVault(await openWorkspace(options));
  print(valuesPath(identity, profileName(options.args.operands[0] ?? settings.profile)));
  return 0;
}
