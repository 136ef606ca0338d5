import { tokensIn } from "../config/template.js";
import type { Bindings, DatabaseAccess, Plan, Reader, Variables } from "./model.js";
import { LOOPBACK, renderProvided } from "./render.js";

/** What one part of the stack is given. */
export interface Provision {
  /** Absent for what hooks and later steps get. */
  service?: string;
  values: Map<string, string>;
  /** Names whose values are known only once a command has printed them. */
  unknown: Set<string>;
}

/** What each part of the stack will be given, with made-up ports and credentials of the real ones' shape. */
export function sampleProvisions(plan: Plan, variables: Variables): Provision[] {
  const bindings = sampleBindings(plan, variables);
  const provision = (env: Plan["env"], reader: Reader, service?: string): Provision => ({
    service,
    values: renderProvided(env, { plan, bindings, reader }),
    unknown: new Set(
      [...env].flatMap(([name, template]) =>
        tokensIn([template]).some(({ kind }) => kind === "output") ? [name] : [],
      ),
    ),
  });
  const services = plan.services
    .filter(({ kind }) => kind !== "reserved")
    .map(({ name, kind, env, run }) =>
      provision(new Map([...env, ...(run?.env ?? [])]), kind === "process" ? "host" : "container", name),
    );
  const files = plan.envFiles.flatMap(({ env }) => (env ? [provision(new Map([...plan.env, ...env]), "host")] : []));
  return [...(services.length > 0 ? services : [provision(plan.env, "host")]), ...files];
}

function sampleBindings(plan: Plan, variables: Variables): Bindings {
  const database = (name: string): DatabaseAccess => ({
    user: "wt_0123456789",
    password: "0123456789abcdef".repeat(2),
    name,
    address: { host: { host: LOOPBACK, port: 25_432 }, container: { host: name, port: 5432 } },
  });
  return {
    ports: new Map(plan.ports.map(({ name, fixed }, index) => [name, fixed ?? 20_000 + index])),
    databases: new Map(plan.databases.map(({ name }) => [name, database(name)])),
    urls: new Map(),
    seed: "",
    variables,
    outputs: new Map(),
    mainCheckout: plan.root,
  };
}
