import type { VariableType } from "../../contract/model.js";
import type { Syntax } from "./lexer.js";

/** What happens when the variable is unset, most demanding first. */
export const NEEDS = ["required", "unknown", "optional", "default"] as const;
export type Need = (typeof NEEDS)[number];

export function copesWithout(need: Need): boolean {
  return need === "optional" || need === "default";
}

export interface Usage {
  need: Need;
  /** The default, where it is a literal. */
  fallback?: string | undefined;
  type?: VariableType | undefined;
}

export interface Read extends Usage {
  name: string;
  offset: number;
  /** The value may well come from somewhere else, so this shows that a name is used but not that it is missing. */
  weak?: boolean;
  /** It stands in code that the application does not run, such as a module's demonstration of itself. */
  incidental?: boolean;
  /** The settings type of which it is a field, where another file may give that type a prefix. */
  owner?: string | undefined;
  /** Another name that the same read takes. */
  alternative?: string | undefined;
  /** An entry of a schema, which speaks for every read of the name. */
  schema?: boolean;
}

/** The use of another file's settings type, whose fields are then read under a prefix. */
export interface Mount {
  type: string;
  prefix: string;
  /** The type in which it is used, which may have a prefix of its own. */
  owner?: string | undefined;
}

/** Stands for every settings type that is not mounted by name. */
export const ANY_TYPE = "*";

/** A read of a computed name, of which only the ends are known. */
export interface DynamicRead {
  prefix: string;
  suffix: string;
  offset: number;
  /** The identifier that gives the name, which another file may define as a constant. */
  constant?: { name: string; usage: Usage };
}

/** The project's own function that reads the variable which one of its parameters names. */
export interface Wrapper extends Usage {
  kind: "function";
  name: string;
  offset: number;
  keyIndex: number;
  defaultIndex?: number | undefined;
  prefix: string;
  suffix: string;
  upperCases: boolean;
}

/** Another name for the whole environment. A module's default export is named `default`. */
export interface Alias {
  kind: "object";
  name: string;
}

export type Accessor = Wrapper | Alias;

export interface Facts {
  reads: Read[];
  dynamic: DynamicRead[];
  mounts: Mount[];
  /** Names that the file sets itself. */
  writes: string[];
  /** What the file offers to other files. */
  accessors: Accessor[];
}

export interface Source {
  file: string;
  text: string;
  /** The text with comments and the insides of strings masked, at the same offsets. See `mask`. */
  code: string;
}

/** A call whose first argument names a variable and whose second is its default. */
export interface Getter {
  /** The callee, up to its opening bracket. */
  callee: RegExp;
  need: Need;
  /** The callee's name is a common one, so only an upper-case argument is taken for a variable. */
  loose?: boolean;
  /** Only a `default=` argument gives a default. */
  namedDefault?: boolean;
}

export interface Import {
  local: string;
  /** `default` for a default import. */
  imported: string;
  module: string;
}

export interface Language {
  files: RegExp;
  /** Global. A file without a match is not lexed, so every form of a read must hold one, ending before its name. */
  trigger: RegExp;
  syntax(file: string): Syntax;
  /** It builds or runs the program, so most of the names that it reads are its own business. */
  tooling?: boolean;
  /** Expressions for the whole environment, and what indexing one does with an unset name. */
  environment?: { pattern(source: Source): RegExp; index: Need; properties?: boolean };
  getters?(source: Source): Getter[];
  /** Global. A function's header up to the bracket before its parameters; the group that matched is its name. */
  functions?: RegExp;
  /** A parameter is written `name type`. */
  typesLast?: boolean;
  /** What the code straight after a read says of it. These come before the idioms that languages share. */
  idioms?: readonly (readonly [RegExp, Need])[];
  /** Where it is given, a file sees another file's accessors only by importing them. */
  imports?(text: string): Import[];
  /** Forms that are neither a call nor an index: schemas, annotations, placeholders. */
  scan?(source: Source, facts: Facts): void;
}
