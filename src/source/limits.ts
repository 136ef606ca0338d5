const MIB = 1024 * 1024;

/** Far above real use, and low enough that a refusal is quick. docs/files.md lists them. */
export const LIMITS = {
  fileBytes: 4 * MIB,
  /** Levels of lists and mappings. */
  nesting: 100,
  /** Words, punctuation and runs of white space in one YAML, JSON or TOML file. */
  tokens: 1_000_000,
  /** Values that the aliases of one YAML file stand for. */
  aliasedValues: 500_000,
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
