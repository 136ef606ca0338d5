import type { FileScan, Located } from "./file.js";
import { ANY_TYPE, type Language, type Mount } from "./model.js";
import type { Program, Unit } from "./program.js";

export type ProgramRead = FileScan["reads"][number] & { tooling: boolean; language: Language };
export type Computed = Located<{ prefix: string; suffix: string }>;

export interface Reads {
  named: ProgramRead[];
  /** Reads whose names cannot be worked out. */
  computed: Computed[];
}

/** Each constant's value, or null where files disagree on it. */
function constantsOf(units: Iterable<Unit>, needed: ReadonlySet<string>) {
  const values = new Map<Language, Map<string, string | null>>();
  for (const { language, sketch } of units) {
    for (const [identifier, value] of sketch.constants) {
      if (!needed.has(identifier)) continue;
      const known = values.get(language) ?? new Map<string, string | null>();
      values.set(
        language,
        known.set(identifier, known.has(identifier) && known.get(identifier) !== value ? null : value),
      );
    }
  }
  return values;
}

const MAX_NESTING = 3;
const MAX_MOUNTS = 20;

/** The prefixes that the fields of a settings type get from the places where it is used. */
function mountedPrefixes(mounts: readonly Mount[]): (owner: string | undefined) => string[] {
  const byType = new Map<string, Mount[]>();
  for (const mount of mounts) byType.set(mount.type, [...(byType.get(mount.type) ?? []), mount].slice(0, MAX_MOUNTS));
  const known = new Map<string, string[]>();
  const prefixesOf = (owner: string | undefined, depth = 0): string[] => {
    if (owner === undefined || depth > MAX_NESTING) return [""];
    const prefixes = known.get(owner) ??
      (byType.get(owner) ?? byType.get(ANY_TYPE))
        ?.flatMap((mount) => prefixesOf(mount.owner, depth + 1).map((outer) => outer + mount.prefix))
        .slice(0, MAX_MOUNTS) ?? [""];
    known.set(owner, prefixes);
    return prefixes;
  };
  return prefixesOf;
}

/** A wrapper that nothing is seen to call with a name could be called with any. */
function uncalledWrappers({ scans }: Program): Computed[] {
  const wrappers = [...scans].flatMap(([unit, scan]) => (unit.tooling ? [] : (scan?.accessors ?? [])));
  const uncalled = new Set(wrappers.map(({ name }) => name));
  for (const [{ sketch }, scan] of uncalled.size > 0 ? scans : []) {
    for (const name of scan?.calls ?? []) uncalled.delete(name);
    for (const [handle, worthFollowing] of sketch.handles) if (!worthFollowing) uncalled.delete(handle);
  }
  return wrappers.flatMap((wrapper) => (wrapper.kind === "function" && uncalled.has(wrapper.name) ? [wrapper] : []));
}

/** All of a program's reads, with constants from other files filled in. */
export function readsOf(program: Program): Reads {
  const scans = [...program.scans];
  const identifiers = scans.flatMap(([, scan]) => scan?.dynamic.flatMap(({ constant }) => constant?.name ?? []) ?? []);
  const constants = constantsOf(program.scans.keys(), new Set(identifiers));
  const prefixesOf = mountedPrefixes(scans.flatMap(([, scan]) => scan?.mounts ?? []));

  const reads: Reads = { named: [], computed: uncalledWrappers(program) };
  for (const [{ language, tooling }, scan] of scans) {
    for (const read of scan?.reads ?? []) {
      for (const prefix of prefixesOf(read.owner))
        reads.named.push({ ...read, name: prefix + read.name, tooling, language });
    }
    for (const { constant, ...read } of scan?.dynamic ?? []) {
      const value = constant && constants.get(language)?.get(constant.name);
      if (value)
        reads.named.push({ ...read, ...constant.usage, name: read.prefix + value + read.suffix, tooling, language });
      else if (!read.ignored && (!tooling || read.prefix !== "")) reads.computed.push(read);
    }
  }
  return reads;
}
