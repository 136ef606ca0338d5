import { getInput } from "@actions/core";
import type { Selector } from "../stack/labels.js";
import { removeStacks } from "../stack/remove.js";
import type { Log } from "./log.js";

/** Throws if anything is left. It reads its two inputs itself, because the post step must work whatever the others say. */
export async function removeAndTell(selector: Selector, log: Log): Promise<void> {
  const { removed, warnings } = await removeStacks(selector, {
    env: process.env,
    withheld: [getInput("github-token")],
    postgresUrl: getInput("postgres-url") || undefined,
    onProgress: log.info,
  });
  for (const warning of warnings) log.annotate("warning", warning);
  log.info(removed.length > 0 ? "The stack is removed." : "There is no stack to remove.");
}
