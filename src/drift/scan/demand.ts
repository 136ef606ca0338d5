import { NEEDS, type Language } from "./model.js";
import { isPlatformName } from "./platform.js";
import type { Program } from "./program.js";
import type { ProgramRead } from "./reads.js";

/** What a program asks of one variable, taken over all its reads. */
export interface Demand {
  /** The read that asks the most, and of those the first. */
  read: ProgramRead;
  reads: ProgramRead[];
  /** Whether the repository sets it too: in the language that reads it, or in another, such as Compose. */
  setBy: "itself" | "another" | undefined;
}

function rank({ need, tooling, incidental }: ProgramRead): number {
  return NEEDS.indexOf(need) + (tooling || incidental ? NEEDS.length : 0);
}

/** The variables that the program expects from outside, by name. `counts` can leave out single reads. */
export function demandsOf(program: Program, reads: readonly ProgramRead[], counts: (read: ProgramRead) => boolean) {
  const written = new Map<string, Set<Language>>();
  for (const [{ language }, scan] of program.scans) {
    for (const name of scan?.writes ?? []) written.set(name, (written.get(name) ?? new Set<Language>()).add(language));
  }

  const byName = new Map<string, ProgramRead[]>();
  for (const read of reads) {
    // A script's names are mostly set by the script that sources it, or by the image that it runs in.
    if (read.weak || read.ignored || (read.tooling && written.has(read.name))) continue;
    if (isPlatformName(read.name) || !counts(read)) continue;
    if (!byName.get(read.name)?.push(read)) byName.set(read.name, [read]);
  }

  const demands = new Map<string, Demand>();
  for (const [name, all] of byName) {
    const read = all.reduce((best, next) => (rank(next) < rank(best) ? next : best));
    // A schema knows better than a bare read elsewhere.
    const explained =
      read.need === "unknown" ? all.find(({ need, schema }) => schema && need !== "unknown") : undefined;
    const writers = written.get(name);
    const setBy = writers && (writers.has(read.language) ? "itself" : "another");
    const isTwin = name.endsWith("_FILE") && byName.has(name.slice(0, -"_FILE".length));
    if (!isTwin) demands.set(name, { read: explained ?? read, reads: all, setBy });
  }
  return demands;
}
