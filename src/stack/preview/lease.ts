import { Duplex } from "node:stream";
import { type Engine, unless } from "../engine.js";
import { ensureImage, type Pulling } from "../image.js";

const IMAGE = "busybox:stable";
const LABEL = "wt-action.lease.v1";
/** In case the engine never learns that the connection is dead. */
const LONGEST_SECONDS = 6 * 60 * 60;

/**
 * Shows every job on this engine that a start is under way, until the function that it gives is called. The lease is a
 * container that reads from our connection, so it also ends when this process is killed.
 */
export async function holdLease(engine: Engine, instance: string, pulling: Pulling): Promise<() => Promise<void>> {
  await ensureImage(pulling, engine, IMAGE);
  const container = await engine.docker.createContainer({
    name: `wt-lease-${instance}`,
    Image: IMAGE,
    Labels: { [LABEL]: instance },
    Cmd: ["timeout", String(LONGEST_SECONDS), "cat"],
    OpenStdin: true,
    StdinOnce: true,
    AttachStdin: true,
    HostConfig: { NetworkMode: "none", AutoRemove: true, Init: true },
  });
  const connection = await container.attach({ stream: true, stdin: true, hijack: true });
  connection.on("error", () => undefined);
  const release = async () => {
    await container.remove({ force: true }).catch(() => undefined);
    if (connection instanceof Duplex) connection.destroy();
  };
  await container.start().catch(async (error: unknown) => {
    await release();
    throw error;
  });
  return release;
}

/** The instances that are starting now. */
export async function leasedInstances({ docker }: Engine): Promise<Set<string | undefined>> {
  const leases = await docker.listContainers({ filters: { label: [LABEL], status: ["running"] } });
  return new Set(leases.map(({ Labels }) => Labels[LABEL]));
}

/** A lease whose holder was killed before starting it does not remove itself. */
export async function removeDeadLeases({ docker }: Engine, instance?: string): Promise<void> {
  const label = instance === undefined ? LABEL : `${LABEL}=${instance}`;
  const leases = await docker.listContainers({ all: true, filters: { label: [label], status: ["created"] } });
  const isDead = ({ Created }: { Created: number }) => instance !== undefined || Date.now() / 1000 - Created > 60;
  for (const { Id } of leases.filter(isDead)) await docker.getContainer(Id).remove().catch(unless(404));
}
