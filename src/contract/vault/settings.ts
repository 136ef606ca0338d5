import { join, resolve } from "node:path";
import { Failure } from "../../report/failure.js";
import type { Finding } from "../../report/finding.js";
import { readMachineText } from "../machine.js";

export type Env = Readonly<Record<string, string | undefined>>;

/** The Python envctl's user config, with what the environment and the command line override. */
export interface Settings {
  vaultDirectory: string;
  envFilename: string;
  ci: boolean;
  profile: string;
  encryption: { enabled: boolean; strict: boolean };
  /** `ENVCTL_VAULT_KEY`. */
  key?: string;
  /** About the config file. */
  warnings: readonly Finding[];
}

/** An empty variable is unset. Throws a `ConfigError`. */
export async function readSettings(options: { env: Env; profile?: string; cwd: string }): Promise<Settings> {
  const { env, cwd } = options;
  const variable = (name: string) => env[name]?.trim() || undefined;
  const home =
    variable(process.platform === "win32" ? "USERPROFILE" : "HOME") ?? process.getBuiltinModule("node:os").homedir();
  const expand = (path: string) =>
    resolve(
      cwd,
      path.replace(/^~(?=$|[/\\])/, () => home),
    );

  const file = join(expand(variable("XDG_CONFIG_HOME") ?? "~/.config"), "envctl", "config.json");
  const text = await readMachineText(file, "ConfigError");
  const parsed = text === undefined ? undefined : (await import("./records.js")).parseUserConfig(file, text);
  const config = parsed?.config ?? {};

  const mode = (variable("ENVCTL_RUNTIME_MODE") ?? config.runtime_mode ?? "local").trim().toLowerCase();
  if (mode !== "local" && mode !== "ci") {
    throw new Failure("`ENVCTL_RUNTIME_MODE` must be `local` or `ci`.", { type: "ConfigError" });
  }
  return {
    vaultDirectory: expand(config.vault_dir ?? "~/.envctl/vault"),
    envFilename: config.env_filename?.trim() ?? ".env.local",
    ci: mode === "ci",
    profile: profileName(options.profile ?? variable("ENVCTL_PROFILE") ?? config.default_profile ?? "local"),
    encryption: { enabled: config.encryption?.enabled ?? false, strict: config.encryption?.strict ?? false },
    key: variable("ENVCTL_VAULT_KEY"),
    warnings: parsed?.warnings ?? [],
  };
}

export function profileName(typed: string): string {
  const name = typed.trim().toLowerCase();
  if (/^[^/\\\0]+$/.test(name)) return name;
  throw new Failure(`\`${typed}\` is no profile name: it must not be blank or hold a slash.`, { type: "ConfigError" });
}
