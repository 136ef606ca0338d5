const MIB = 1024 * 1024;

/** Far above real use, and low enough that a refusal is quick. docs/files.md lists them. */
export const LIMITS = {
  fileBytes: 4 * MIB,
  /** Levels of lists and mappings. */
  nesting: 100,
  /** Keys, values and punctuation in one YAML or JSON file. */
  tokens: 500_000,
  /** TOML's parser needs far more memory for each. */
  tomlTokens: 100_000,
  tomlValueLength: 65_536,
  /** Values that the aliases of one YAML file stand for. */
  aliasedValues: 1_000_000,
  dotenvLines: 100_000,
  /** Problems listed for one file. */
  problems: 100,
  symlinkHops: 40,
} as const;

export function formatBytes(bytes: number): string {
  return bytes >= MIB ? `${Number((bytes / MIB).toFixed(1))} MiB` : `${Math.ceil(bytes / 1024)} KiB`;
}

export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}
