import type { Contract, Variable } from "../contract/model.js";
import { finding, type Finding } from "../report/finding.js";
import { matcher } from "../source/glob.js";
import { readText } from "../source/text.js";
import { spellingsOf, tailsOf, type Declared } from "./code-declared.js";
import { MANIFEST, namesReadByLibraries } from "./scan/libraries.js";
import { isPlatformName } from "./scan/platform.js";
import type { Program } from "./scan/program.js";
import type { Computed, Reads } from "./scan/reads.js";
import { sketchOf, type Interest, type Sketch } from "./scan/sketch.js";
import { pathMatcher } from "./settings.js";

export interface Side {
  program: Program;
  reads: Reads;
  declared: Declared;
  files: readonly string[];
}

/** What files other than the program's own say, kept from one side to the next. */
export interface Evidence {
  interest: Interest;
  /** The project's folder in the repository. */
  directory: string;
  mentions: Map<string, Sketch["mentions"]>;
  libraries: Map<string, RegExp[]>;
}

/** A prefix that only says who may see a variable tells nothing of which ones are read. */
const BARE_PREFIX = /^(?:|(?:NEXT_|EXPO_|NUXT_)?PUBLIC_|VITE_|REACT_APP_)$/;
const LISTED_NAMES = 10;

/** Strikes from `left` each name that the program reads, spells or could build. */
function strikeUsed(left: Map<string, Variable>, { program, reads }: Side, inComments: Set<string>): void {
  const prefixes = new Set<string>();
  for (const { sketch } of program.scans.keys()) {
    strikeMentioned(left, sketch.mentions, inComments);
    for (const stem of sketch.stems) if (!BARE_PREFIX.test(stem)) prefixes.add(stem);
  }
  const names = new Set(reads.named.map(({ name }) => name.toUpperCase()));
  const fields = new Set(reads.named.filter(({ field }) => field).map(({ name }) => name));
  const shapes = new Map(
    reads.computed.filter((read) => !isOpen(read)).map((read) => [`${read.prefix}*${read.suffix}`, read]),
  );
  for (const name of left.keys()) {
    const upper = name.toUpperCase();
    const isBuilt =
      [...name.matchAll(/_/g)].some(({ index }) => prefixes.has(name.slice(0, index + 1))) ||
      [...shapes.values()].some(
        ({ prefix, suffix }) => upper.startsWith(prefix.toUpperCase()) && name.endsWith(suffix),
      );
    const isRead =
      spellingsOf(upper).some((spelling) => names.has(spelling)) || tailsOf(name).some((tail) => fields.has(tail));
    if (isBuilt || isRead) left.delete(name);
  }
}

function isOpen({ prefix, suffix }: Computed): boolean {
  return BARE_PREFIX.test(prefix) && suffix === "";
}

function strikeMentioned(left: Map<string, Variable>, mentions: Sketch["mentions"], inComments: Set<string>): void {
  for (const [mention, isComment] of mentions) {
    if (isComment) inComments.add(mention);
    else for (const name of [mention, `${mention}_FILE`]) left.delete(name);
  }
}

/** The contract's own files, and those in which a deployment sets values, spell names without using them. */
function onlyDeclares(contract: Contract, directory: string): (file: string) => boolean {
  const own = new Set([
    contract.file,
    ...contract.imports.keys(),
    ...[...contract.variables.values()].map(({ at }) => at.file),
  ]);
  const isDeployment = pathMatcher(
    contract.environments.flatMap(({ from }) => from),
    directory,
  );
  return (file) => own.has(file) || isDeployment(file);
}

async function strikeUsedElsewhere(left: Map<string, Variable>, side: Side, contract: Contract, evidence: Evidence) {
  const textOf = async (file: string) => (await readText(side.program.tree, file))?.text ?? "";
  for (const file of left.size > 0 ? side.files.filter((path) => MANIFEST.test(path)) : []) {
    const patterns = evidence.libraries.get(file) ?? namesReadByLibraries(await textOf(file));
    evidence.libraries.set(file, patterns);
    for (const name of left.keys()) if (patterns.some((pattern) => pattern.test(name))) left.delete(name);
  }
  const isDeclaration = onlyDeclares(contract, evidence.directory);
  for (const file of side.program.aside) {
    if (left.size === 0) return;
    if (isDeclaration(file)) continue;
    const mentions = evidence.mentions.get(file) ?? sketchOf(await textOf(file), evidence.interest).mentions;
    evidence.mentions.set(file, mentions);
    strikeMentioned(left, mentions, new Set());
  }
}

function unused({ name, at, required }: Variable, contract: Contract, inComment: boolean): Finding {
  const isCommentedOut = contract.origin === "template" && !required;
  return finding("unused-variable", {
    severity: inComment || isCommentedOut ? "notice" : "warning",
    message: `\`${name}\` is declared, but ${inComment ? "only a comment in the code mentions it" : "nothing in the project reads it"}.`,
    variable: name,
    ...at,
    fix: `Remove it from \`${at.file}\`, or add it to \`drift.ignore\` if something outside the repository reads it.`,
  });
}

function doubt(names: readonly string[], place: { file: string; line?: number }): Finding {
  const listed = names.slice(0, LISTED_NAMES).map((name) => `\`${name}\``);
  const more = names.length > LISTED_NAMES ? ` and ${names.length - LISTED_NAMES} more` : "";
  const isRead = place.line !== undefined;
  return finding("unused-variable", {
    severity: "notice",
    message: `Nothing spells ${listed.join(", ")}${more}, but ${isRead ? "a read of a computed name" : "a file that cannot be scanned"} could reach ${names.length === 1 ? "it" : "them"}.`,
    ...place,
    fix: `Remove what is no longer used. To have such names reported as unused, ${isRead ? "mark this line with an `envctl-ignore` comment" : "add this file to `drift.exclude`"}.`,
    scope: names.join(" "),
  });
}

/** The declared variables for which no sign of use can be found, and the names that only comments spell. */
export async function unusedVariables(side: Side, evidence: Evidence) {
  const { contract, referenced } = side.declared;
  const inComments = new Set<string>();
  // Without any code, there is nothing to judge by.
  if (!contract || side.program.scans.size === 0) return { variables: [], inComments };

  const isIgnored = matcher(contract.drift.ignore);
  const left = new Map([...contract.variables].filter(([name]) => !referenced.has(name) && !isPlatformName(name)));
  strikeUsed(left, side, inComments);
  for (const name of left.keys()) if (isIgnored(name)) left.delete(name);
  await strikeUsedElsewhere(left, side, contract, evidence);
  return { variables: [...left.values()], inComments };
}

export async function unusedFindings(side: Side, evidence: Evidence): Promise<Finding[]> {
  const { contract } = side.declared;
  const { variables, inComments } = await unusedVariables(side, evidence);
  if (!contract || variables.length === 0) return [];

  const names = variables.map(({ name }) => name);
  const open = side.reads.computed.find(isOpen);
  if (open) return [doubt(names, { file: open.file, line: open.line })];
  const [unread] = side.program.unread;
  if (unread !== undefined) return [doubt(names, { file: unread })];
  return variables.map((variable) => unused(variable, contract, inComments.has(variable.name)));
}
