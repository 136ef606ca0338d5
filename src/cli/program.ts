export interface Option {
  short?: string;
  /** What the help calls its value, such as `FILE`. An option without `value` or `choices` is a switch. */
  value?: string;
  choices?: readonly string[];
  /** An option without help is accepted but not listed. */
  help?: string;
}

export interface Command {
  /** One word or two, such as `vault show`. */
  name: string;
  /** A command without help is accepted but not listed, and takes any arguments. */
  help?: { summary: string; example: string };
  /** As the help shows them: `KEY` is required, `[KEY]` is not. */
  operands?: readonly string[];
  /** It is followed by another program's command line, which is passed on unread. */
  runs?: "always" | "optionally";
  /** The options that it takes besides the program's `common` ones. */
  options?: readonly string[];
  /** Gives the exit code. */
  run: (args: Arguments) => Promise<number>;
}

export interface Program {
  name: string;
  summary: string;
  /** By long name. `--help` and `--version` need no entry. */
  options: Readonly<Record<string, Option>>;
  /** The options that every command takes. */
  common: readonly string[];
  commands: readonly Command[];
  /** The command that `--dry-run` means when none is named. */
  dryRun: string;
}

export interface Arguments {
  command: string;
  operands: readonly string[];
  /** The other program's command line, for a command that `runs` one. */
  commandLine: readonly string[];
  /** Whether the option was given, with a value or without. */
  has: (option: string) => boolean;
  /** The last value given. */
  value: (option: string) => string | undefined;
  values: (option: string) => readonly string[];
}

/** Wrong usage: exit code 2, and never JSON. */
export class UsageError extends Error {}
