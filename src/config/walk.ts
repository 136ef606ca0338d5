import type { Command, Env, Service, StackConfig, Template, Token } from "./model.js";
import { tokensIn } from "./template.js";

type Parts = Pick<StackConfig, "databases" | "services" | "env" | "envFiles" | "hooks" | "compose" | "mainCheckout">;

export function commandsOf({ databases, services, hooks }: Parts): Command[] {
  const steps = databases.flatMap(({ migrate, seed }) => [migrate, seed]);
  return [
    ...hooks.provision,
    ...hooks.setup,
    ...hooks.ready,
    ...hooks.teardown,
    ...steps.map((step) => (step?.kind === "command" ? step.command : undefined)),
    ...services.flatMap(({ run, install, health }) => [
      run,
      install,
      health?.kind === "command" ? health.command : undefined,
    ]),
  ].filter((command) => command !== undefined);
}

export function tokensOf(config: Parts): Token[] {
  return tokensIn([
    ...valuesOf(config.env),
    ...valuesOf(config.compose?.env),
    ...[...config.envFiles, ...(config.mainCheckout?.envFiles ?? [])].flatMap(({ env }) => valuesOf(env)),
    ...config.services.flatMap(templatesOf),
    ...commandsOf(config).flatMap(({ run, env, stdin }) => [run, stdin ?? [], ...valuesOf(env)]),
  ]);
}

/** A service's templates, less those of its commands. */
export function templatesOf({ env, build, command }: Service): Template[] {
  return [...valuesOf(env), ...valuesOf(build?.args), ...(command ?? [])];
}

function valuesOf(env: Env | undefined): Template[] {
  return [...(env?.values() ?? [])];
}
