import { request } from "node:http";
import { connect, type NetConnectOpts } from "node:net";
import type { Address } from "../plan/model.js";

export const IPV6_LOOPBACK = "::1";

const ANSWER_MS = 30_000;
const CONNECT_MS = 1000;
const PROXY_HANG_UP_MS = 400;

export function connects(target: NetConnectOpts, ms = CONNECT_MS): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect({ ...target, timeout: ms });
    const answer = (open: boolean) => {
      socket.destroy();
      resolve(open);
    };
    socket.on("connect", () => answer(true));
    socket.on("error", () => answer(false));
    socket.on("timeout", () => answer(false));
  });
}

/** Docker's port proxy accepts every connection, and hangs up once it finds that nothing listens behind it. */
export function connectsThroughProxy(address: Address): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect({ ...address, timeout: PROXY_HANG_UP_MS });
    const answer = (open: boolean) => {
      socket.destroy();
      resolve(open);
    };
    socket.on("data", () => answer(true));
    // A hang-up that came while this process was busy is read before the verdict.
    socket.on("timeout", () => setImmediate(() => answer(!socket.connecting)));
    socket.on("error", () => answer(false));
    socket.on("end", () => answer(false));
  });
}

/** The status with which a GET is answered, or undefined when it is not. */
export function httpStatus(address: Address, path: string, signal: AbortSignal): Promise<number | undefined> {
  const { pathname, search } = new URL(`http://service/${path.replace(/^\//, "")}`);
  return new Promise((resolve) => {
    const probe = request(
      { ...address, path: pathname + search, agent: false, signal, timeout: ANSWER_MS },
      (response) => {
        resolve(response.statusCode);
        response.destroy();
      },
    );
    probe.on("timeout", () => probe.destroy());
    probe.on("error", () => resolve(undefined)).end();
  });
}
