import { finding, type Finding, type Place } from "../../report/finding.js";
import type { Catalogue, SchemaObject } from "./model.js";
import { pairObjects, type Pair } from "./pairs.js";
import { placeFinder, type Action, type MigrationText } from "./place.js";
import { narrows } from "./types.js";

const MAX_SHOWN = 100;
const MAX_COLUMNS_SHOWN = 8;
const DROP_FIX = "Make sure that its data is no longer needed, and that no running code reads it.";
const NARROW_FIX = "Check that every existing value fits, or keep the wider type.";

interface Comparison {
  before: Catalogue;
  after: Catalogue;
  /** `after` was made by migrating `before`, rather than built beside it. */
  sameDatabase: boolean;
  /** What ran in between, in which to find lines. Failing that, a finding is at `at`. */
  migrations: readonly MigrationText[];
  at: Place;
  /** Named in each message, for a stack with several databases. */
  database?: string;
}

interface Change {
  action: Action;
  /** Follows the object's name, as in "was added". */
  predicate: string;
  /** The remedy, for a change that can lose data. */
  fix?: string;
}

/** One `schema-change` or `destructive-migration` for each object that differs. */
export function schemaDrift(comparison: Comparison): Finding[] {
  const { before, after, sameDatabase, migrations, at, database } = comparison;
  const placeOf = placeFinder(migrations);
  return pairObjects(before, after, sameDatabase).flatMap((pair) => {
    const object = pair.before ?? pair.after;
    const change = changeOf(pair, comparison);
    if (!object || !change) return [];
    const { action, predicate, fix } = change;
    const subject = subjectOf(object, pair.table) + (database === undefined ? "" : ` in \`${database}\``);
    return finding(fix === undefined ? "schema-change" : "destructive-migration", {
      ...(placeOf(action, object.name, pair.table) ?? at),
      message: `${subject} ${predicate}.`,
      fix,
      scope: subject,
    });
  });
}

/** Whether every table was dropped and made again, as by a script that starts from nothing each time. */
export function wasRebuilt(before: Catalogue, after: Catalogue): boolean {
  const tables = pairObjects(before, after, true).filter((pair) => pair.before?.kind === "table" && pair.after);
  return tables.length > 0 && tables.every((pair) => pair.before?.id !== pair.after?.id);
}

function subjectOf({ kind, name }: SchemaObject, table: string | undefined): string {
  const noun = kind.charAt(0).toUpperCase() + kind.slice(1);
  if (table === undefined) return `${noun} \`${name}\``;
  return kind === "column" ? `${noun} \`${table}.${name}\`` : `${noun} \`${name}\` on \`${table}\``;
}

function changeOf({ before, after }: Pair, comparison: Comparison): Change | undefined {
  if (!before) return after && { action: "added", predicate: `was added${summaryOf(after, comparison.after)}` };
  const holdsData = before.kind === "table" || (before.kind === "column" && !before.facts.expression);
  if (!after) return { action: "dropped", predicate: "was dropped", fix: holdsData ? DROP_FIX : undefined };

  const isSame = comparison.sameDatabase && before.id === after.id;
  // The columns of a table that was made again are new too, and that has been said.
  if (comparison.sameDatabase && !isSame && holdsData && before.table === after.table) {
    const predicate = "was dropped and created again, which loses its data unless the migration copies it";
    return { action: "dropped", predicate, fix: "Alter it in place, or make sure that its data is copied." };
  }
  const differences = isSame && before.stamp === after.stamp ? [] : differencesOf(before, after);
  const renamed = before.name === after.name ? [] : [`was renamed to \`${after.name}\``];
  if (renamed.length + differences.length === 0) return undefined;
  const fix = isNarrowed(before, after, isSame) ? NARROW_FIX : undefined;
  return { action: "changed", predicate: [...renamed, ...differences].join(", and "), fix };
}

function isNarrowed({ kind, facts }: SchemaObject, after: SchemaObject, isSame: boolean): boolean {
  // An enum that is altered in place cannot lose a value; it can only rename one.
  if (kind === "enum") return !isSame && missingFrom(after.facts.values, facts.values).length > 0;
  return kind === "column" && narrows(facts.type ?? "", after.facts.type ?? "") && facts.type !== after.facts.type;
}

function summaryOf({ kind, id, facts }: SchemaObject, catalogue: Catalogue): string {
  if (kind === "table") {
    const columns = catalogue.filter((part) => part.table === id && part.kind === "column").map(({ name }) => name);
    const rest = columns.length - MAX_COLUMNS_SHOWN;
    const shown = listed(columns.slice(0, MAX_COLUMNS_SHOWN)) + (rest > 0 ? ` and ${rest} more` : "");
    return columns.length === 0 ? "" : `, with ${shown}`;
  }
  if (kind === "enum") return `, with ${listed(missingFrom("", facts.values)) || "no values"}`;
  const parts = [facts.type, facts.nullability, facts.default && `DEFAULT ${facts.default}`, facts.definition];
  const summary = parts.filter(Boolean).join(" ");
  return summary === "" ? "" : `: ${code(summary)}`;
}

function differencesOf(before: SchemaObject, after: SchemaObject): string[] {
  return Object.entries(after.facts).flatMap(([fact, now]) => {
    const was = before.facts[fact] ?? "";
    return was === now ? [] : [describe(fact, was, now)];
  });
}

function describe(fact: string, was: string, now: string): string {
  if (fact === "nullability") return now === "" ? "now allows `NULL`" : "is now `NOT NULL`";
  if (fact === "body") return "has a new definition";
  if (fact === "values") {
    const [gained, lost] = [listed(missingFrom(was, now)), listed(missingFrom(now, was))];
    return [gained && `gained ${gained}`, lost && `lost ${lost}`].filter(Boolean).join(" and ") || "was reordered";
  }
  if (was === "") return `now has the ${fact} ${code(now)}`;
  return now === "" ? `lost its ${fact} ${code(was)}` : `changed its ${fact} from ${code(was)} to ${code(now)}`;
}

/** The values of an enum, one a line, that another version of it lacks. */
function missingFrom(other = "", values = ""): string[] {
  const known = new Set(["", ...other.split("\n")]);
  return values.split("\n").filter((value) => !known.has(value));
}

function listed(names: readonly string[]): string {
  return names.map(code).join(", ");
}

/** A cut falls between words, so that it cannot leave part of a secret that redaction would miss. */
function code(text: string): string {
  const line = text.replace(/[\s`]+/g, " ");
  return `\`${line.length > MAX_SHOWN ? `${line.slice(0, MAX_SHOWN).replace(/[^ ]*$/, "")}...` : line}\``;
}
