import { Socket } from "node:net";
import type { Docker } from "./engine.js";

/** Small, and it has `nc`. */
export const TETHER_IMAGE = "busybox:stable";
/** In case the engine never learns that the connection is dead. */
const LONGEST_SECONDS = 6 * 60 * 60;

export interface Tethered {
  id: string;
  release(): Promise<void>;
}

/** Starts an idle container that reads from our connection, and so removes itself when this process ends in any way. */
export async function startTethered(
  docker: Docker,
  { name, labels, network }: { name: string; labels: Record<string, string>; network: "none" | "host" },
): Promise<Tethered> {
  const container = await docker.createContainer({
    name,
    Image: TETHER_IMAGE,
    Labels: labels,
    Cmd: ["timeout", String(LONGEST_SECONDS), "cat"],
    OpenStdin: true,
    StdinOnce: true,
    AttachStdin: true,
    HostConfig: { NetworkMode: network, AutoRemove: true, Init: true, CapDrop: ["ALL"] },
  });
  const connection = await container.attach({ stream: true, stdin: true, hijack: true });
  connection.on("error", () => undefined);
  const socket = connection instanceof Socket ? connection.unref().setKeepAlive(true, 30_000) : undefined;
  const release = async () => {
    await container.remove({ force: true }).catch(() => undefined);
    socket?.destroy();
  };
  await container.start().catch(async (error: unknown) => {
    await release();
    throw error;
  });
  return { id: container.id, release };
}
