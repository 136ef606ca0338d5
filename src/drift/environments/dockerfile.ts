import type { Supply } from "./supply.js";

export function isDockerfile(file: string): boolean {
  return /(^|[/.])(Docker|Container)file(\.[\w-]+)?$/i.test(file);
}

/** The names that `ENV` sets, in any stage. */
export function dockerfileSupply(file: string, text: string): Supply {
  const instructions = text.replace(/^[ \t]*#.*\n/gm, "").replace(/\\[ \t]*\n/g, " ");
  const names = [...instructions.matchAll(/^[ \t]*ENV[ \t]+(\w+)(.*)/gim)].flatMap(([, first = "", rest = ""]) => [
    first,
    ...(rest.match(/(?<=\s)\w+(?==)/g) ?? []),
  ]);
  return { names, at: { file } };
}
