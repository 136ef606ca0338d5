import type { Command, Hooks, Template } from "../../model.js";
import { commands, type Reading } from "../translation/reading.js";
import type { Provider } from "./providers.js";
import type { Previewctl } from "./shape.js";

const PROVISION_STEPS = /^(allocate_ports|create_compute|(ensure|clone)_database_.+|seed_core_.+|symlink_env)$/;
const TEARDOWN_STEPS = /^(destroy_compute|destroy_(database|core)_.+|cleanup_env|remove_state)$/;
const STEP_ORDER = ["allocate", "create", "ensure", "clone", "seed", "symlink", "destroy", "cleanup", "remove"];

export function hooksOf(
  config: Previewctl,
  providers: readonly Provider[],
  hasCompose: boolean,
  reading: Reading,
): Hooks {
  const { cursor } = reading;
  const older = stepHooks(config, hasCompose, reading);
  const provisioner = (name: "before" | "after") =>
    commands(config.provisioner?.[name], cursor.to("provisioner", name));

  const store = providers.flatMap(({ name, seed }) =>
    (seed?.outputs?.keys ?? [])
      .filter((key) => key.startsWith("GLOBAL_"))
      .map((key): [string, Template] => [
        key.replace("GLOBAL", "PREVIEWCTL_STORE"),
        [{ kind: "output", name, key, at: cursor.at }],
      ]),
  );
  const runner = (name: "before" | "build" | "deploy" | "after" | "destroy") => {
    const hook = config.runner?.[name];
    const line = typeof hook === "string" ? hook : hook?.command;
    return commands(line, cursor.to("runner", name), { env: new Map(store), optional: name === "destroy" });
  };

  return {
    provision: [
      ...older.provision,
      ...provisioner("before"),
      ...providers.flatMap(({ seed }) => seed ?? []),
      ...provisioner("after"),
      ...runner("before"),
    ],
    setup: [...older.setup, ...runner("build")],
    ready: [...older.ready, ...runner("deploy"), ...runner("after")],
    teardown: [...runner("destroy"), ...older.teardown, ...providers.flatMap(({ destroy }) => destroy ?? [])],
  };
}

/** The first two shapes hang hooks on the tool's own steps. Each runs at the nearest moment of a stack's life. */
function stepHooks({ hooks }: Previewctl, hasCompose: boolean, { cursor, skip }: Reading): Hooks {
  const steps = new Map(Object.entries(hooks ?? {}));
  const unread = new Set(steps.keys());
  const phase = (step: string, name: "before" | "after"): Command[] => {
    unread.delete(step);
    const env = new Map<string, Template>([
      ["PREVIEWCTL_STEP", [step]],
      ["PREVIEWCTL_PHASE", [name]],
    ]);
    return (steps.get(step)?.[name] ?? []).map(({ run, continueOnError, continue_on_error }, index) => ({
      at: cursor.to("hooks", step, name, index, "run").at,
      run: [run],
      env,
      optional: continueOnError ?? continue_on_error ?? false,
    }));
  };
  const around = (step: string) => [...phase(step, "before"), ...phase(step, "after")];
  const rank = (step: string) => STEP_ORDER.findIndex((verb) => step.startsWith(verb));
  const matching = (pattern: RegExp) =>
    [...steps.keys()]
      .filter((step) => pattern.test(step))
      .sort((a, b) => rank(a) - rank(b))
      .flatMap(around);

  // Compose starts together with the services, and plain containers before `setup`.
  const afterInfrastructure = phase("start_infra", "after");
  const result = {
    provision: [...phase("create", "before"), ...matching(PROVISION_STEPS), ...phase("generate_env", "before")],
    setup: [
      ...phase("generate_env", "after"),
      ...phase("start_infra", "before"),
      ...(hasCompose ? [] : afterInfrastructure),
      ...around("save_state"),
      ...phase("create", "after"),
    ],
    ready: hasCompose ? afterInfrastructure : [],
    teardown: [...phase("delete", "before"), ...matching(TEARDOWN_STEPS), ...phase("delete", "after")],
  };
  for (const step of unread) skip(`hooks.${step}`, cursor.to("hooks", step).at);
  return result;
}
