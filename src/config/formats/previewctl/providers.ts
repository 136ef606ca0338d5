import type { Command, Template } from "../../model.js";
import { commands, type Reading } from "../translation/reading.js";
import { withCalledScripts } from "../translation/scripts.js";
import type { Previewctl } from "./shape.js";

/** Something that the project's own hooks create for each environment, and whose address they print. */
export interface Provider {
  name: string;
  outputs: readonly string[];
  seed?: Command;
  destroy?: Command;
}

export function providersOf(
  { provisioner, core }: Previewctl,
  { cursor: root, project }: Reading,
): Promise<Provider[]> {
  const group = provisioner?.services ? "provisioner" : "core";
  const entries = Object.entries(provisioner?.services ?? core?.services ?? {});
  return Promise.all(
    entries.map(async ([name, entry]) => {
      const { outputs } = entry;
      const cursor = root.to(group, "services", name);
      const hooks = entry.hooks ?? entry;
      const hook = (action: "seed" | "destroy", settings: Partial<Command>) => {
        const env = new Map<string, Template>([
          ["PREVIEWCTL_ACTION", [action]],
          ["PREVIEWCTL_SERVICE_NAME", [name]],
        ]);
        return commands(hooks[action], entry.hooks ? cursor.to("hooks", action) : cursor.to(action), {
          env,
          ...settings,
        })[0];
      };
      if (!hooks.seed && outputs.length > 0) {
        const message = `No \`seed\` hook prints the outputs of \`${name}\`, so variables of the same names are used.`;
        cursor.warn(message, "Add `seed`, here or in the `local` overlay.");
      }
      const stored = (await withCalledScripts(project, hooks.seed ?? "")).match(/\bGLOBAL_\w+(?==)/g) ?? [];
      const keys = [...new Set([...outputs, ...stored])];
      return {
        name,
        outputs,
        seed: hook("seed", { outputs: { name, keys } }),
        destroy: hook("destroy", { optional: true }),
      };
    }),
  );
}
