import { exitCode } from "../../stack/execute.js";
import { printError } from "../terminal.js";

/**
 * Turns SIGINT, SIGTERM and SIGHUP into an abort, so that the work can remove what it made. A second signal changes
 * nothing, as a runner sends two.
 */
export async function cancellable(work: (signal: AbortSignal) => Promise<number>): Promise<number> {
  const controller = new AbortController();
  let received: NodeJS.Signals | undefined;
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    process.on(name, () => {
      printError("Stopping; removing what was made");
      received ??= name;
      controller.abort();
    });
  }
  const code = await work(controller.signal);
  return received ? exitCode(null, received) : code;
}
