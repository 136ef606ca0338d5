import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import type { ContainerRuntimeClient } from "testcontainers";
import * as z from "zod/mini";
import type { Address } from "../plan/model.js";
import { LOOPBACK } from "../plan/render.js";
import { Failure } from "../report/failure.js";
import { reasonOf } from "./failure.js";
import { connects } from "./probe.js";
import { within } from "./waiting.js";

const CONNECT_MS = 30_000;

export type Docker = ContainerRuntimeClient["container"]["dockerode"];

export interface Engine {
  docker: Docker;
  /** Points the `docker` command at this same engine. */
  env: Readonly<Record<string, string>>;
  /** Where a port that the engine published on its own loopback can be reached from here. */
  published(port: number): Promise<Address>;
}

const modemSchema = z.object({
  socketPath: z.optional(z.string()),
  host: z.optional(z.string()),
  port: z.optional(z.union([z.string(), z.number()])),
});

/** Undefined where there is no engine. A `DOCKER_HOST` that does not answer is an error, never a reason to use another. */
export async function connectEngine(): Promise<Engine | undefined> {
  const wanted = process.env.DOCKER_HOST;
  if (!wanted) return hasLocalEngine() ? await openEngine().catch(() => undefined) : undefined;
  try {
    return await openWanted(wanted);
  } catch (cause) {
    const shown = wanted.replace(/\/\/[^/]*@/, "//");
    throw new Failure(`\`DOCKER_HOST\` is \`${shown}\`, but ${reasonOf(cause)}.`, { type: "EngineError", cause });
  }
}

async function openWanted(wanted: string): Promise<Engine> {
  const url = URL.canParse(wanted) ? new URL(wanted) : undefined;
  if (!url || !/^(unix|npipe|tcp|https?):$/.test(url.protocol)) {
    throw new Error("only `unix://`, `npipe://` and `tcp://` addresses are supported");
  }
  const isSocket = url.hostname === "";
  const host = url.hostname.replace(/^\[|\]$/g, "");
  const silent = new Error("no Docker engine answers there");
  if (!(await connects(isSocket ? { path: url.pathname } : { host, port: Number(url.port) }, CONNECT_MS))) throw silent;

  // testcontainers moves on to the local engine when the one that was asked for fails.
  const engine = await openEngine().catch(() => undefined);
  if (engine?.env.DOCKER_HOST !== (isSocket ? socketUrl(url.pathname) : `tcp://${url.hostname}:${url.port}`))
    throw silent;
  return engine;
}

async function openEngine(): Promise<Engine> {
  // The package's main entry takes half as long again to load.
  const { getContainerRuntimeClient } = await import("testcontainers/build/container-runtime/index.js");
  const { dockerode } = (await within(CONNECT_MS, "the Docker engine", getContainerRuntimeClient())).container;
  const { socketPath, host = "", port = "" } = modemSchema.parse(dockerode.modem);
  return {
    docker: dockerode,
    env: { DOCKER_HOST: host === "" ? socketUrl(socketPath ?? "") : `tcp://${host}:${port}` },
    published: (hostPort) => Promise.resolve({ host: LOOPBACK, port: hostPort }),
  };
}

function socketUrl(path: string): string {
  return `${process.platform === "win32" ? "npipe" : "unix"}://${path}`;
}

/** The places where testcontainers looks, so that it is not loaded only to find nothing. */
function hasLocalEngine(): boolean {
  const home = homedir();
  const runtime = process.env.XDG_RUNTIME_DIR;
  return [
    process.platform === "win32" ? "//./pipe/docker_engine" : "/var/run/docker.sock",
    ...(runtime ? [join(runtime, "docker.sock")] : []),
    `/run/user/${process.getuid?.() ?? 0}/docker.sock`,
    join(home, ".docker/run/docker.sock"),
    join(home, ".docker/desktop/docker.sock"),
    join(home, ".testcontainers.properties"),
  ].some((path) => existsSync(path));
}

/** The HTTP status with which the engine refused a request. Undefined when it did not answer at all. */
export function statusOf(error: unknown): number | undefined {
  return error instanceof Error && "statusCode" in error && typeof error.statusCode === "number"
    ? error.statusCode
    : undefined;
}

/** For `catch`: lets this one status of the engine's pass. */
export function unless(status: number): (error: unknown) => undefined {
  return (error) => {
    if (statusOf(error) !== status) throw error;
    return undefined;
  };
}
