import { schemaDrift, wasRebuilt } from "../../drift/schema/schema.js";
import type { Catalogue } from "../../drift/schema/model.js";
import { codeOf } from "../../report/failure.js";
import { finding } from "../../report/finding.js";
import { Unreadable, type Tree } from "../../source/tree.js";
import { StackFailure } from "../failure.js";
import type { Site } from "../site.js";
import { readCatalogue } from "./catalogue.js";
import { changesFrom, type Changes } from "./recipes.js";
import type { Slot } from "./slot.js";
import { build, runStep, type Recipe } from "./steps.js";

const ALREADY_EXISTS = new Set(["42P06", "42P07", "42701", "42710", "42723"]);

interface Work {
  site: Site;
  slot: Slot;
  head: Recipe;
  changes: Changes;
}

/**
 * Fills a database as the head expects it. Where the PR may change the schema, its migrations first run on the base's
 * schema and rows, as they will in production. That database is kept unless a build from nothing would differ.
 */
export async function populate(site: Site, tree: Tree, slot: Slot, head: Recipe): Promise<void> {
  const { base } = site;
  const changes = base && (await orBaseFailure(site, changesFrom({ site, tree, base }, slot.target.database, head)));
  if (changes instanceof Error) reportUnbuilt(site, slot, changes);
  if (!changes || changes instanceof Error) return buildAfresh({ site, slot, head });

  const work = { site, slot, head, changes };
  if (changes.migrate.change !== "none") return rehearse(work);
  if (!(await cloneBase(work, { seeded: changes.seed.change === "none" }))) return buildAfresh(work);
  if (!holdsSeed(changes) || changes.seed.change !== "none")
    await runStep(site, slot.target, head.seed, { what: "seed" });
}

async function buildAfresh({ site, slot, head }: Omit<Work, "changes">): Promise<void> {
  await slot.empty(false);
  await build(site, slot.target, head);
}

async function rehearse(work: Work): Promise<void> {
  const { site, slot, changes } = work;
  site.progress(`Building ${slot.target.database.name} as it is on the base`);
  const built = await orBaseFailure(site, buildBase(work));
  if (built instanceof Error) {
    await buildAfresh(work);
    reportUnbuilt(site, slot, built);
    return;
  }

  const before = await readCatalogue(slot.target, site.signal);
  const after = await upgrade(work, before);
  if (after) report(work, before, after, true);
  const isComplete = built.seeded && changes.migrate.change === "added" && changes.seed.change === "none";
  if (after && isComplete) return;
  await buildAfresh(work);
  if (!after) report(work, before, await readCatalogue(slot.target, site.signal), false);
}

/** A base whose seed fails still has a schema to compare with. */
async function buildBase(work: Work): Promise<{ seeded: boolean }> {
  const { site, slot, changes } = work;
  const isCloned = await cloneBase(work, { seeded: true });
  if (isCloned && holdsSeed(changes)) return { seeded: true };
  if (!isCloned) {
    await slot.empty(true);
    await runStep(site, slot.target, changes.migrate.base, { what: "migration" });
  }
  const failure = await orBaseFailure(site, runStep(site, slot.target, changes.seed.base, { what: "seed" }));
  return { seeded: failure === undefined };
}

function holdsSeed({ seed }: Changes): boolean {
  return seed.key !== undefined;
}

/** False where there can be no template, or where the base cannot be built into one. */
async function cloneBase({ site, slot, changes }: Work, { seeded }: { seeded: boolean }): Promise<boolean> {
  const { migrate } = changes;
  const seed = seeded && holdsSeed(changes) ? changes.seed : undefined;
  if (!slot.clone || migrate.key === undefined || !(migrate.base ?? seed?.base)) return false;
  const cloned = slot.clone(JSON.stringify([migrate.key, seed?.key ?? ""]), {
    migrate: migrate.base,
    seed: seed?.base,
  });
  return (await orBaseFailure(site, cloned)) === undefined;
}

/** The catalogue after the PR's migrations. Undefined where they are not of a kind that runs on top of the base. */
async function upgrade(work: Work, before: Catalogue): Promise<Catalogue | undefined> {
  const { site, slot } = work;
  const { change, pending, base } = work.changes.migrate;
  if (change === "rewritten") return undefined;
  const isCommand = pending !== undefined && "command" in pending;
  try {
    await runStep(site, slot.target, pending, { what: "migration", onBase: true });
  } catch (error) {
    if (!(error instanceof StackFailure)) throw error;
    // Migrations that were squashed or renamed make again what the removed ones made.
    if (change === "removed" && ALREADY_EXISTS.has(codeOf(error.cause) ?? "")) return undefined;
    if (!isCommand) throw error;
    // A command that keeps no record of what it has run fails the second time whatever the PR does.
    await buildBase(work);
    if (await orBaseFailure(site, runStep(site, slot.target, base, { what: "migration" }))) return undefined;
    throw error;
  }
  const after = await readCatalogue(slot.target, site.signal);
  // Such a command may also start by dropping everything, or skip every table that exists.
  const isBlind = isCommand && (wasRebuilt(before, after) || (change === "edited" && isSame(before, after)));
  return isBlind ? undefined : after;
}

function isSame(before: Catalogue, after: Catalogue): boolean {
  return JSON.stringify(before) === JSON.stringify(after);
}

function report({ site, slot, changes }: Work, before: Catalogue, after: Catalogue, sameDatabase: boolean): void {
  const { name, at, migrate } = slot.target.database;
  const findings = schemaDrift({
    before,
    after,
    sameDatabase,
    migrations: changes.migrate.texts,
    at: (migrate?.kind === "command" ? migrate.command.at : migrate?.at) ?? at,
    database: site.plan.databases.length > 1 ? name : undefined,
  });
  for (const item of findings) site.report(item);
}

function reportUnbuilt(site: Site, { target: { database } }: Slot, { message }: Error): void {
  site.report(
    finding("config-warning", {
      ...database.at,
      severity: "notice",
      message: `The schema of \`${database.name}\` was not compared, because the base's cannot be built. ${message}`,
    }),
  );
}

/** What is wrong with the base is not the PR's fault, so it is a value rather than thrown. */
async function orBaseFailure<T>(site: Site, work: Promise<T>): Promise<T | StackFailure | Unreadable> {
  try {
    return await work;
  } catch (error) {
    site.signal.throwIfAborted();
    if (error instanceof StackFailure || error instanceof Unreadable) return error;
    throw error;
  }
}
