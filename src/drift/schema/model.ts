type Kind =
  | "extension"
  | "enum"
  | "domain"
  | "table"
  | "view"
  | "materialised view"
  | "sequence"
  | "function"
  | "column"
  | "constraint"
  | "index"
  | "trigger"
  | "policy";

/** One thing in a database's catalogue. */
export interface SchemaObject {
  kind: Kind;
  /** Postgres' own identity for it, which survives a rename but not a drop. */
  id: string;
  /** Qualified by its schema, unless that is `public` or it belongs to a table. */
  name: string;
  /** The `id` of its table. */
  table: string | null;
  /** Changes with `facts`, except where only something that they mention was renamed. */
  stamp: string;
  /** What a reviewer cares about, such as `type` or `default`. */
  facts: Record<string, string>;
}

export type Catalogue = readonly SchemaObject[];
