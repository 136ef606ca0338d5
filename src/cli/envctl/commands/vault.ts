import { MIN_SECRET_LENGTH } from "../../../contract/resolve.js";
import { printableKey } from "../../../contract/unknown.js";
import { auditVault, isExposed } from "../../../contract/vault/audit.js";
import { valuesPath } from "../../../contract/vault/identity.js";
import { readSettings } from "../../../contract/vault/settings.js";
import { readValuesFile } from "../../../contract/vault/values-file.js";
import { Failure } from "../../../report/failure.js";
import { MASK, redactor } from "../../../report/redact.js";
import { printable } from "../../../report/text.js";
import { print } from "../../terminal.js";
import type { Options } from "../options.js";
import { inLine } from "../shown.js";
import { locateVault } from "../stored.js";
import { openWorkspace } from "../workspace.js";

const ENCRYPT = "Encrypt it with the Python envctl's `vault encrypt`.";

async function openVault(options: Options) {
  const { settings, identity, loaded } = await locateVault(await openWorkspace(options));
  const path = valuesPath(identity, settings.profile);
  const file = await readValuesFile(path, identity.folder, settings, loaded.contract);
  if (!file) throw new Failure(`The vault file \`${path}\` does not exist. See \`envctl profile list\`.`);
  if (!file.encrypted && settings.encryption.strict) {
    throw new Failure(`\`${path}\` is plaintext, which \`encryption.strict\` forbids. ${ENCRYPT}`);
  }
  const state = file.encrypted ? "encrypted" : "plaintext";
  print(printable(`profile: ${settings.profile}\nvault_values: ${path}\nstate: ${state}`));
  return { ...file, path, contract: loaded.contract };
}

export async function show(options: Options): Promise<number> {
  const { entries, contract } = await openVault(options);
  const stored = [...entries].sort(([a], [b]) => (a < b ? -1 : 1));
  if (options.args.has("raw")) {
    print(["Values:", ...stored.map(([name, { value }]) => `  ${name}=${value}`)].join("\n"));
    return 0;
  }
  const isSensitive = (name: string) => contract?.variables.get(name)?.sensitive ?? true;
  const redact = redactor(
    stored.flatMap(([name, { value }]) => (isSensitive(name) && value.length >= MIN_SECRET_LENGTH ? value : [])),
  );
  const lines = stored.map(([name, entry]) => {
    const key = contract?.variables.has(name) ? name : printableKey(name, entry);
    return `  ${key}=${isSensitive(name) ? entry.value && MASK : inLine(redact(entry.value))}`;
  });
  print(printable(["Values:", ...lines].join("\n")));
  return 0;
}

export async function check(options: Options): Promise<number> {
  const { entries, encrypted, path } = await openVault(options);
  const exposed = isExposed(path);
  print(`private_permissions: ${exposed ? "no" : "yes"}\nkeys: ${entries.size}`);
  if (exposed) throw new Failure(`Anyone may write to \`${path}\`. Run \`chmod 600\` on it.`);
  if (!encrypted) throw new Failure(`\`${path}\` is plaintext. ${ENCRYPT}`);
  print("[OK] Vault file is encrypted and readable");
  return 0;
}

export async function audit(options: Options): Promise<number> {
  const projects = await auditVault(await readSettings((await openWorkspace(options)).sourceOptions));
  const lines = projects.flatMap(({ folder, faults }) => [
    `${folder}: ${faults.length === 0 ? "fine" : "needs attention"}`,
    ...faults.map((fault) => `  - ${fault}`),
  ]);
  const ok = projects.every(({ faults }) => faults.length === 0);
  const verdict = ok ? "[OK] No vault file is exposed" : `[ERROR] Some vault files are not safe. ${ENCRYPT}`;
  print(printable([...lines, verdict].join("\n")));
  return ok ? 0 : 1;
}
