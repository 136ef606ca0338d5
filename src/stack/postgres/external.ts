import { once } from "node:events";
import { connect } from "node:net";
import { isInfrastructure } from "../../config/images.js";
import { tokensIn } from "../../config/template.js";
import { templatesOf } from "../../config/walk.js";
import type { Address, PlannedDatabase } from "../../plan/model.js";
import { databaseUrl, DOCKER_HOST_NAME } from "../../plan/render.js";
import { codeOf, Failure } from "../../report/failure.js";
import { StackFailure } from "../failure.js";
import type { Site } from "../site.js";
import { POSTGRES_PORT, type Server } from "./server.js";

/** Parameters that would send a stack's URL to the administrator's account or database. */
const OWN_PARAMETERS = ["user", "password", "dbname", "database", "host", "port", "passfile", "service"];
const PROBE_MS = 2000;
const LOOPBACK_NAME = /^(localhost|127\.[\d.]+|::1|0\.0\.0\.0)$/i;

/** The server of `postgres-url`, with that URL put in its plain form. */
export function externalServer(postgresUrl: string): Server & { password: string } {
  const url = URL.canParse(postgresUrl) ? new URL(postgresUrl) : undefined;
  const part = (name: string, encoded = "") => url?.searchParams.get(name) ?? decoded(encoded);
  const host = part("host", url?.hostname).replace(/^\[|\]$/g, "");
  if (!url || !/^postgres(ql)?:$/.test(url.protocol) || !/^[\w.:-]+$/.test(host)) {
    const form = "`postgresql://user:password@host:5432/database`";
    throw new Failure(`\`postgres-url\` must have the form ${form}, with special characters percent-encoded.`);
  }
  const address = { host, port: Number(part("port", url.port)) || POSTGRES_PORT };
  const user = part("user", url.username) || "postgres";
  const password = part("password", url.password);
  const name = part("dbname", url.pathname.slice(1)) || "postgres";
  const query = url.search
    .slice(1)
    .split("&")
    .filter((pair) => pair !== "" && !OWN_PARAMETERS.includes(pair.replace(/=.*/, "")))
    .join("&");
  const container = LOOPBACK_NAME.test(host) ? { ...address, host: DOCKER_HOST_NAME } : address;
  const server = { address: { host: address, container }, query };
  return { ...server, password, adminUrl: databaseUrl({ ...server, user, password, name }, "host") };
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** A server on the runner's loopback is out of a container's reach. That is better said now than by a crashing app. */
export async function checkReach(site: Site, { name, at }: PlannedDatabase, { host, port }: Address): Promise<void> {
  const reader = site.plan.services.find((service) => {
    if (service.kind !== "container" || isInfrastructure(service.image ?? "")) return false;
    const tokens = tokensIn([...templatesOf(service), service.run?.run ?? []]);
    return tokens.some((token) => token.kind === "database" && token.name === name);
  });
  const engine = reader && host === DOCKER_HOST_NAME ? await site.engine() : undefined;
  if (!reader || !engine) return;
  const bridge = await engine.docker
    .getNetwork("bridge")
    .inspect()
    .catch(() => undefined);
  // An engine that has never been restarted may leave the gateway out.
  const range = bridge?.IPAM?.Config?.[0];
  const gateway = range?.Gateway ?? range?.Subnet?.replace(/\.0\/\d+$/, ".1");
  if (gateway === undefined || !(await isRefusedHere({ host: gateway, port }))) return;
  throw new StackFailure(
    `The container \`${reader.name}\` cannot reach the server of \`postgres-url\`, which listens on loopback only.`,
    {
      at,
      fix: `Make Postgres listen on \`${gateway}\` too, or give \`postgres-url\` an address that containers can reach.`,
    },
  );
}

/**
 * False for an address that is not this machine's, from which no connection can start. Docker Desktop's bridge is one:
 * it is inside a virtual machine, which passes connections on to the loopback address itself.
 */
async function isRefusedHere(address: Address): Promise<boolean> {
  const socket = connect({ ...address, localAddress: address.host });
  try {
    await once(socket, "connect", { signal: AbortSignal.timeout(PROBE_MS) });
    return false;
  } catch (error) {
    return codeOf(error) === "ECONNREFUSED";
  } finally {
    socket.destroy();
  }
}
