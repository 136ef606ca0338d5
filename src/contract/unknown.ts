import { folderOf } from "../source/paths.js";
import { parse } from "./expand.js";
import type { Contract } from "./model.js";
import type { Entry, Layer, Unknown } from "./values.js";

/** The keys in dotenv files and the vault that the contract does not know, by name. */
export function findUnknown(contract: Contract, layers: readonly Layer[]): Unknown[] {
  // A repository has one vault, so beside an app's own contract it holds the other apps' keys too.
  const ownsVault = folderOf(contract.file) === "";
  const stored = layers.filter(({ kind }) => kind === "dotenv" || (kind === "vault" && ownsVault));
  const isDeclared = ({ entries }: Layer) => [...entries.keys()].every((key) => contract.variables.has(key));
  if (stored.every(isDeclared)) return [];
  const earlierNames = new Set([...contract.variables.values()].flatMap(({ renamedFrom }) => renamedFrom));
  const referred = referredTo(stored.filter(({ kind }) => kind === "dotenv"));

  const unknown = new Map<string, Unknown>();
  for (const layer of stored) {
    for (const [key, entry] of layer.entries) {
      if (contract.variables.has(key) || earlierNames.has(key)) continue;
      if (layer.kind === "dotenv" && referred.has(key)) continue;
      const name = printableKey(key, entry);
      if (!unknown.has(name)) unknown.set(name, { name, layer, entry });
    }
  }
  return [...unknown.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** A later line of an unquoted certificate or URL reads as a key, and printing that would print part of a secret. */
export function printableKey(key: string, { value, line }: Entry): string {
  const endsInPadding = /^(=|$)/.test(value) && !/^[A-Z\d_]+$|^[a-z\d_]+$/.test(key);
  return endsInPadding || /[^\w .-]/.test(key) ? `(line ${line ?? "?"})` : key;
}

function referredTo(layers: readonly Layer[]): Set<string> {
  const entries = layers.flatMap((layer) => [...layer.entries.values()]).filter(({ literal }) => !literal);
  const parts = entries.flatMap(({ value }) => parse({ text: value, syntax: "dotenv" }));
  return new Set(parts.flatMap((part) => (typeof part === "object" ? part.name : [])));
}
