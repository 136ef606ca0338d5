import type { Format } from "./format.js";

export interface FormatEntry {
  /** `plan.format`. */
  name: string;
  /** Where to look, from the project's folder. The first that the format recognises is taken. */
  files: readonly string[];
  /** A format's code is loaded only when one of its files is there. */
  load: () => Promise<{ format: Format }>;
}

/** Other tools' formats, in order of preference. `wt.stack.yaml` comes before them all. */
export const FORMATS: readonly FormatEntry[] = [];
