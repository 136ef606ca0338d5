import picomatch from "picomatch";

/** Whether a path or name matches one of the globs and none of those that start with `!`. Dotfiles match too. */
export function matcher(globs: readonly string[]): (path: string) => boolean {
  const compile = (patterns: readonly string[]) =>
    picomatch(
      patterns.map((glob) => glob.replace(/^!?(\.\/)?/, "")).filter((glob) => glob !== ""),
      { dot: true, noextglob: true, nonegate: true, windows: false },
    );
  const included = compile(globs.filter((glob) => !glob.startsWith("!")));
  const excluded = compile(globs.filter((glob) => glob.startsWith("!")));
  return (path) => included(path) && !excluded(path);
}
