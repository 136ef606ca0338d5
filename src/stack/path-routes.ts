import type { Route } from "../config/model.js";

/** Neither path ends in a slash, so the root is empty. */
export interface PathRoute {
  prefix: string;
  /** What takes the place of `prefix`. */
  replacement?: string;
  port: number;
}

/** Routes in the order in which they are tried: the longest first. */
export function pathRoutes(routes: readonly (Route & { port: number })[]): PathRoute[] {
  return routes
    .map(({ path, rewrite, port }) => ({
      prefix: path.replace(/\/?\*?$/, ""),
      replacement: rewrite?.replace(/^\/?/, "/").replace(/\/$/, ""),
      port,
    }))
    .sort((a, b) => b.prefix.length - a.prefix.length);
}
