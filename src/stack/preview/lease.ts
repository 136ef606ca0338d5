import { type Engine, unless } from "../engine.js";
import { ensureImage, type Pulling } from "../image.js";
import { startTethered, TETHER_IMAGE, type Tethered } from "../tether.js";

const LABEL = "wt-action.lease.v1";

/** Shows every job on this engine that a start is under way, until it is released or this process is killed. */
export async function holdLease(engine: Engine, instance: string, pulling: Pulling): Promise<Tethered> {
  await ensureImage(pulling, engine, TETHER_IMAGE);
  return await startTethered(engine.docker, {
    name: `wt-lease-${instance}`,
    labels: { [LABEL]: instance },
    network: "none",
  });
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
