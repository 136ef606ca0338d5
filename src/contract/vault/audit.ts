import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { Failure } from "../../report/failure.js";
import { readMachineText } from "../machine.js";
import { profilesIn, projectFolders, valuesPath } from "./identity.js";
import type { Settings } from "./settings.js";
import { isEncrypted, readValuesFile } from "./values-file.js";

/** Windows has no such mode bits, and Node reports every writable file there as writable by all. */
export function isExposed(path: string): boolean {
  return process.platform !== "win32" && (statSync(path).mode & 0o002) !== 0;
}

/** Every project in the vault, with a sentence for each thing that is wrong with it. */
export function auditVault(settings: Settings): Promise<{ folder: string; faults: string[] }[]> {
  return Promise.all(
    projectFolders(settings).map(async (folder) => {
      const faults = existsSync(join(folder, "master.key")) ? [] : ["It has no `master.key`."];
      for (const profile of profilesIn(folder)) {
        faults.push(...(await faultsOf(valuesPath({ folder }, profile), folder, settings)));
      }
      return { folder, faults };
    }),
  );
}

async function faultsOf(path: string, folder: string, settings: Settings): Promise<string[]> {
  const faults: string[] = [];
  try {
    const text = await readMachineText(path, "ExecutionError");
    if (text === undefined) return [];
    if (isExposed(path)) faults.push(`Anyone may write to \`${path}\`.`);
    if (!isEncrypted(text)) faults.push(`\`${path}\` is plaintext.`);
    else if (settings.encryption.enabled) await readValuesFile(path, folder, settings);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    faults.push(error.message);
  }
  return faults;
}
