import type { Database, Env, Health, PortBlock, Service, StackConfig, Subject } from "../config/model.js";

export const LIFETIMES = ["job", "tunnel", "host"] as const;
export type Lifetime = (typeof LIFETIMES)[number];

export interface PlannedService extends Service {
  /** `reserved` only holds a port, and is not started. */
  kind: "process" | "container" | "compose" | "reserved";
  /** Other services only. */
  dependsOn: readonly string[];
  /** The stack's `env`, then PORT, then its own. */
  env: Env;
  health: Health;
  timeoutSeconds: number;
  /** It needs nothing from the checkout, a hook or a database, so it starts beside the database servers. */
  early: boolean;
}

export interface PlannedDatabase extends Database {
  image: string;
}

export interface Plan extends Pick<
  StackConfig,
  "format" | "file" | "compose" | "env" | "envFiles" | "hooks" | "mainCheckout" | "standIns"
> {
  /** A DNS label, the same for every start of this repository, PR and key. */
  id: string;
  subject: Subject;
  lifetime: Lifetime;
  /** The repository's absolute path, and the project's folder in it. */
  root: string;
  directory: string;
  databases: readonly PlannedDatabase[];
  /** Each stands after all that it depends on. */
  services: readonly PlannedService[];
  /** Every host port to allocate: one block for each service that listens, and the config's own. */
  ports: readonly (PortBlock & { fixed?: number })[];
  /** The service that a reviewer opens. */
  preview?: string;
}

export interface Address {
  host: string;
  port: number;
}

/** Containers are on the stack's network; processes, hooks and later steps are on the host. */
export type Reader = "host" | "container";

export interface DatabaseAccess {
  user: string;
  password: string;
  name: string;
  address: Record<Reader, Address>;
  /** Query parameters of its URL, such as `sslmode=require`. */
  query?: string;
}

/** The contract's values, which every service and command gets. They may be built from what the stack provides. */
export type Variables = (provided: ReadonlyMap<string, string>) => ReadonlyMap<string, string>;

/** What only a starting stack knows. With these, every template has a value. */
export interface Bindings {
  /** The first host port of each block in `Plan.ports`. */
  ports: ReadonlyMap<string, number>;
  databases: ReadonlyMap<string, DatabaseAccess>;
  /** Public addresses, where a preview has them. Other services are at their loopback port. */
  urls: ReadonlyMap<string, string>;
  /** Random. Each `secret` token's value derives from it. */
  seed: string;
  variables: Variables;
  /** What children inherit from the runner. */
  inherited?: Readonly<Record<string, string>>;
  /** By `Command.outputs.name`. It fills as commands run. */
  outputs: Map<string, ReadonlyMap<string, string>>;
  mainCheckout: string;
}
