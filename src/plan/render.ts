import { join } from "node:path";
import type { Env, ServiceField, Template, Token } from "../config/model.js";
import { tokensOf } from "../config/walk.js";
import { digest } from "./id.js";
import type { Address, Bindings, DatabaseAccess, Plan, Reader } from "./model.js";
import { shellScript } from "./shell.js";

export const LOOPBACK = "127.0.0.1";
/** The name by which a container reaches processes on the host. */
export const DOCKER_HOST_NAME = "host.docker.internal";

const NOTHING: ReadonlyMap<string, string> = new Map();

export interface View {
  plan: Plan;
  bindings: Bindings;
  reader: Reader;
}

export function render(template: Template, view: View): string {
  return template.map((part) => (typeof part === "string" ? part : valueOf(part, view))).join("");
}

/** A shell script in which each token's value is only ever text. */
export function renderCommand(template: Template, view: View): string {
  return shellScript(template.map((part) => (typeof part === "string" ? part : { value: valueOf(part, view) })));
}

/** Only what `env` itself sets. */
export function renderProvided(env: Env, view: View): Map<string, string> {
  return new Map([...env].map(([name, template]) => [name, render(template, view)]));
}

/** The contract's variables, and `env` on top. */
export function renderEnv(env: Env, view: View): Map<string, string> {
  const provided = renderProvided(env, view);
  return new Map([...view.bindings.variables(provided), ...provided]);
}

export function databaseUrl(
  { user, password, name, address, query }: DatabaseAccess,
  reader: Reader,
  scheme = "postgresql",
): string {
  const { host, port } = address[reader];
  const credentials = `${encodeURIComponent(user)}:${encodeURIComponent(password)}`;
  const server = `${host.includes(":") ? `[${host}]` : host}:${port}`;
  return `${scheme}://${credentials}@${server}/${encodeURIComponent(name)}${query ? `?${query}` : ""}`;
}

/** The address that a browser opens. */
export function serviceUrl(name: string, plan: Plan, bindings: Bindings): string {
  return bindings.urls.get(name) ?? httpUrl(serviceAddress(name, { plan, bindings, reader: "host" }));
}

/** The values that this stack makes up, which no output may show. */
export function secretsOf(plan: Plan, bindings: Bindings): string[] {
  const passwords = [...bindings.databases.values()].map(({ password }) => password);
  const generated = tokensOf(plan).flatMap((token) => (token.kind === "secret" ? [secret(token.name, bindings)] : []));
  return [...new Set([...passwords, ...generated])];
}

// A token that names nothing is a config error, so such a plan is shown but never started. Its value is empty.
function valueOf(token: Token, view: View): string {
  const { plan, bindings } = view;
  switch (token.kind) {
    case "text":
      return token.value;
    case "stack":
      return plan.id;
    case "path":
      return join(plan.root, token.path);
    case "main-checkout":
      return bindings.mainCheckout;
    case "service":
      return serviceField(token.name, token.field, view);
    case "database":
      return databaseField(bindings.databases.get(token.name), token, view.reader);
    case "port":
      return String((bindings.ports.get(token.name) ?? 0) + (token.offset ?? 0));
    case "secret":
      return secret(token.name, bindings);
    case "variable":
      return variable(token.name, bindings) ?? token.fallback ?? "";
    case "output":
      return bindings.outputs.get(token.name)?.get(token.key) ?? "";
  }
}

function variable(name: string, { variables, inherited = {} }: Bindings): string | undefined {
  return (
    variables(NOTHING).get(name) ?? Object.entries(inherited).find(([key, value]) => key === name && value !== "")?.[1]
  );
}

function secret(name: string, { seed }: Bindings): string {
  return digest(`${seed}\n${name}`, 64);
}

function serviceField(name: string, field: ServiceField, view: View): string {
  const { plan, bindings } = view;
  if (field === "host" || field === "port") return String(serviceAddress(name, view)[field]);
  // In a job, the preview's public address is on the runner's loopback, which a container cannot reach.
  const isPublished = name === plan.preview && (plan.lifetime !== "job" || view.reader === "host");
  return field === "publicUrl" || isPublished ? serviceUrl(name, plan, bindings) : httpUrl(serviceAddress(name, view));
}

function serviceAddress(name: string, { plan, bindings, reader }: View): Address {
  const hostPort = bindings.ports.get(name) ?? 0;
  if (reader === "host") return { host: LOOPBACK, port: hostPort };
  const service = plan.services.find((candidate) => candidate.name === name);
  if (service?.kind === "container" || service?.kind === "compose") return { host: name, port: service.port ?? 0 };
  return { host: DOCKER_HOST_NAME, port: hostPort };
}

function httpUrl({ host, port }: Address): string {
  return `http://${host}:${port}`;
}

function databaseField(
  access: DatabaseAccess | undefined,
  { field, scheme, query }: Extract<Token, { kind: "database" }>,
  reader: Reader,
): string {
  if (!access) return "";
  if (field === "url")
    return databaseUrl({ ...access, query: [query, access.query].filter(Boolean).join("&") }, reader, scheme);
  return field === "host" || field === "port" ? String(access.address[reader][field]) : access[field];
}
