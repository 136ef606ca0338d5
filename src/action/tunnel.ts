import { utc } from "../report/verdict.js";
import type { Stack } from "../stack/start.js";
import type { Context } from "./context.js";
import { takeLinkDown } from "./preview.js";
import { saveLink } from "./state.js";

/** Call it before the link is posted, so that the post step takes it down if this step is killed. */
export function rememberLink({ identity: { lifetime, pr, key }, previewUrl: url }: Stack): void {
  if (lifetime === "tunnel" && pr !== undefined && url !== undefined) saveLink({ pr, key, url });
}

/** Keeps the job waiting while its tunnel is open, and then ends the stack and the link. */
export async function holdOpen(context: Context, stack: Stack): Promise<void> {
  const { lifetime, instance, pr, key, expires } = stack.identity;
  if (lifetime !== "tunnel" || pr === undefined || expires === undefined) return;
  const { log, signal } = context;
  log.info(`The preview is open at ${stack.previewUrl ?? ""} until ${utc(expires)}. Cancel the job to end it sooner.`);
  const problem = await (await import("../stack/tunnel/preview.js")).holdTunnel(stack, signal);
  if (problem !== undefined) log.annotate("warning", `The preview ended early: ${problem}`);
  const reason = problem?.replace(/\.$/, "") ?? (signal.aborted ? "its job was cancelled" : "it expired");
  await takeLinkDown(context, { pr, key, url: stack.previewUrl }, reason);
  saveLink(undefined);
  // A cancelled step is killed within seconds, so the rest is left to the post step.
  if (!signal.aborted) await (await import("./remove.js")).removeAndTell({ instance }, log);
}
