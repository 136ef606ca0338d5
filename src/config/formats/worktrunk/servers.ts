import { namedPort } from "../translation/ports.js";

// worktrunk runs servers and one-off tasks alike in the background, so only their wording tells them apart.

const MAX_INSPECTED = 2000;
const SERVER_NAME = /(^|[-_])(server|serve|watch|watcher)$|^dev$/i;
const SERVER_COMMAND = [
  /\bwt +step +tether\b/,
  /\b(npm|pnpm|yarn|bun|deno|make|just|task|mise|composer|turbo|next|nuxt|astro)( +(run|task|(-C|-F|--filter|--prefix|--cwd|--dir) +[^-\s]\S*|-\S+))* +(dev|start|serve|watch|storybook)(:\S+)?(\s|$)/,
  /\b(runserver|phx\.server|rails +s(erver)?|artisan +serve|uvicorn|gunicorn|flask +run|http\.server|nodemon|bin\/dev)(\s|$)/,
  /\b(node|bun|tsx|python3?|ruby) +\S*(server|app|index|main)\.\w+/,
  /\bdocker[ -](compose\b.* up|run\b.* -p)(\s|$)/,
  /\s--watch\b/,
];
const DETACHED = /\bdocker\b[^]*\s(-d|--detach|--wait)(\s|$)|\btmux\b/;
const WRITES_TEXT = /(^|[\s;&|])(echo|printf|cat|sed|tee|wt +config) /;

/** `urlPort` is the port of the address that `wt list` shows. */
export function isServer(name: string, script: string, urlPort: number | undefined): boolean {
  const command = script.slice(0, MAX_INSPECTED);
  if (DETACHED.test(command)) return false;
  if (SERVER_COMMAND.some((pattern) => pattern.test(command))) return true;
  if (WRITES_TEXT.test(command)) return false;
  return SERVER_NAME.test(name) || (urlPort !== undefined && namedPort(command) === urlPort);
}

/** The port that a server is told, by a flag or else as the only port-like value that its template printed. */
export function portOf(command: string, printed: readonly string[], urlPort: number | undefined): number | undefined {
  const ports = [...new Set(printed.filter((value) => /^[1-5]\d{4}$/.test(value)).map(Number))];
  return namedPort(command) ?? ports.find((port) => port === urlPort || ports.length === 1);
}
