import picomatch from "picomatch";

/** No path is longer, and the library throws on far longer globs. */
const MAX_LENGTH = 4096;

/** Whether a path or name matches one of the globs and none of those that start with `!`. Dotfiles match too. */
export function matcher(globs: readonly string[]): (path: string) => boolean {
  const included = compile(globs.filter((glob) => !glob.startsWith("!")));
  const excluded = compile(globs.filter((glob) => glob.startsWith("!")));
  return (path) => included(path) && !excluded(path);
}

function compile(globs: readonly string[]): (path: string) => boolean {
  const patterns = globs
    // Round brackets are part of a name, as in `app/(shop)/`, and not of a regular expression.
    .map((glob) => glob.replace(/^!?(\.\/)?/, "").replace(/(?<!\\)[()|]/g, "\\$&"))
    .filter((glob) => glob !== "" && glob.length <= MAX_LENGTH);
  return picomatch(patterns, { dot: true, nonegate: true, windows: false });
}
