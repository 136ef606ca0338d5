import { setMaxListeners } from "node:events";
import { within } from "./waiting.js";

const SETTLE_MS = 20_000;

export interface Tasks {
  /** Fires on the first failure, and once the tasks are closed. */
  signal: AbortSignal;
  /** Starts work beside the rest. Its failure stops them all, whether or not anything awaits it. */
  start<T>(work: () => Promise<T>): Promise<T>;
  /** Runs the main task, then stops the others and waits for them, so that nothing is made after removal has looked. */
  finish<T>(main: () => Promise<T>): Promise<T>;
}

export function createTasks(cancel?: AbortSignal): Tasks {
  const controller = new AbortController();
  const { signal } = controller;
  setMaxListeners(0, signal);
  const stopped = new Promise<never>((_, reject) => {
    signal.addEventListener("abort", () =>
      reject(signal.reason instanceof Error ? signal.reason : new Error("stopped")),
    );
  });
  stopped.catch(() => undefined);
  const onCancel = () => controller.abort();
  if (cancel?.aborted) onCancel();
  cancel?.addEventListener("abort", onCancel);

  const started: Promise<unknown>[] = [];
  const start = <T>(work: () => Promise<T>) => {
    const task = work();
    started.push(task.catch((error: unknown) => controller.abort(error)));
    return task;
  };
  const settle = async () => {
    while (started.length > 0) await Promise.all(started.splice(0));
  };
  return {
    signal,
    start,
    async finish(main) {
      try {
        return await Promise.race([stopped, start(main)]);
      } finally {
        controller.abort();
        cancel?.removeEventListener("abort", onCancel);
        await within(SETTLE_MS, "a task", settle()).catch(() => undefined);
      }
    },
  };
}
