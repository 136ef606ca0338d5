import { getState, saveState } from "@actions/core";

/** The runner hands this to the same action's post step, and to nothing else. */
const INSTANCE = "instance_v1";

export function saveInstance(instance: string): void {
  saveState(INSTANCE, instance);
}

export function savedInstance(): string | undefined {
  return getState(INSTANCE) || undefined;
}
