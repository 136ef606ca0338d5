import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { connect, createServer, type ListenOptions, type Server, type Socket } from "node:net";
import { LOOPBACK } from "../../plan/render.js";

const PROBE_MS = 30_000;

/** Joins a connection made here to a port on the engine's loopback. */
export type Carry = (client: Socket, port: number) => Promise<void> | void;

/** Neither it nor its connections keep this process alive: whatever waits for an answer does that. */
export async function listenIdly(
  where: ListenOptions,
  serve: (client: Socket) => Promise<void> | void,
): Promise<Server> {
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (client) => {
    client.unref().on("error", () => client.destroy());
    (async () => await serve(client))().catch(() => client.destroy());
  });
  await once(server.unref().listen(where), "listening");
  return server;
}

/** Gives the port here that leads to the engine's. It is the same one if that is free, as hooks are told it will be. */
export async function forward(port: number, carry: Carry): Promise<number> {
  const listenOn = (own: number) => listenIdly({ host: LOOPBACK, port: own }, (client) => carry(client, port));
  return portOf(await listenOn(port).catch(() => listenOn(0)));
}

/** An address says little: `localhost` may be a forwarded port, and a name may be ours. So we try to reach ourselves. */
export async function sharesLoopback(carry: Carry): Promise<boolean> {
  const word = randomBytes(8).toString("hex");
  const anyPort = { host: LOOPBACK, port: 0 };
  const beacon = await listenIdly(anyPort, (client) => void client.resume().end(word));
  let carried: Promise<void> | undefined;
  const entrance = await listenIdly(anyPort, (client) => (carried = Promise.resolve(carry(client, portOf(beacon)))));
  const socket = connect({ host: LOOPBACK, port: portOf(entrance), timeout: PROBE_MS });
  try {
    const heard = await new Promise<string>((resolve) => {
      socket.setEncoding("utf8").once("data", resolve);
      for (const event of ["close", "error", "timeout"]) socket.on(event, () => resolve(""));
    });
    await carried;
    return heard === word;
  } finally {
    socket.destroy();
    beacon.close();
    entrance.close();
  }
}

function portOf(server: Server): number {
  const address = server.address();
  return typeof address === "object" && address ? address.port : 0;
}
