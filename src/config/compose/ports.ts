import type { Place } from "../../report/finding.js";
import { isInfrastructure } from "../images.js";
import { get, items, text, type Node } from "./node.js";

const MAX_RANGE = 16;
const SHORT = /^(?:.*:)?(\d+)(?:-(\d+))?(?:\/(\w+))?$/;
const VARIABLE = String.raw`\$(?:(\w+)|\{(\w+)(?::?[-?][^}]*)?\})`;
const HOST_VARIABLE = new RegExp(String.raw`(?:^|:)${VARIABLE}:[^:$]+$`);
const ONLY_VARIABLE = new RegExp(`^${VARIABLE}$`);

const WEB = [80, 8080, 3000, 8000, 5173, 4200, 4000, 5000, 8888, 9000];
/** SSH, mail, DNS, TLS, databases, metrics, debuggers and live reload. */
const NOT_WEB = new Set([
  22, 25, 53, 443, 465, 587, 1025, 1433, 2222, 2345, 3306, 5432, 5672, 6379, 8443, 9003, 9229, 9230, 11211, 24678,
  27017, 35729, 50051,
]);

/** A TCP port inside a container. */
export interface Port {
  target: number;
  /** The variable that chooses the host's port, and nothing else of the entry. */
  variable?: string;
  /** A variable chooses the target, so other values may move it. */
  movable: boolean;
}

/** What a service publishes, its main port first. Of a wide range only the start counts. */
export function publishedPorts(service: Node): Port[] {
  const ports = new Map<number, Port>();
  for (const port of items(service, "ports").flatMap(portsOf)) {
    ports.set(port.target, { ...port, variable: port.variable ?? ports.get(port.target)?.variable });
  }
  return mainFirst(service, [...ports.values()]);
}

export function exposedPorts(service: Node): Port[] {
  return mainFirst(service, items(service, "expose").flatMap(portsOf));
}

export function mayServePages(port: number): boolean {
  return !NOT_WEB.has(port);
}

/** Entries of `ports` that Compose would refuse. */
export function invalidPorts(service: Node): Place[] {
  return items(service, "ports")
    .map((entry) => get(entry, "target") ?? entry)
    .filter((entry) => !entry.unknown && !isValid(text(entry) ?? ""))
    .map(({ at }) => at);
}

function isValid(entry: string): boolean {
  const numbers = entry
    .replace(/\/\w+$/, "")
    .split(":")
    .slice(-2)
    .flatMap((side) => side.split("-"));
  return SHORT.test(entry) && numbers.every((number) => /^\d*$/.test(number) && Number(number) <= 65535);
}

/** The port that a browser would open; for a database or a queue, the file's first, since its console matters less. */
function mainFirst(service: Node, ports: Port[]): Port[] {
  if (isInfrastructure(text(service, "image") ?? "")) return ports;
  const rank = ({ target }: Port) => (WEB.includes(target) ? 0 : mayServePages(target) ? 1 : 2);
  return ports.sort((a, b) => rank(a) - rank(b));
}

function portsOf(entry: Node): Port[] {
  const target = get(entry, "target") ?? entry;
  const [, first, last = first, protocol = text(entry, "protocol") ?? "tcp"] = SHORT.exec(text(target) ?? "") ?? [];
  if (first === undefined || protocol.toLowerCase() !== "tcp") return [];

  const movable = target.typed !== undefined && !/(^|:)[\d-]+(\/\w+)?$/.test(target.typed);
  const chosen =
    target === entry ? HOST_VARIABLE.exec(entry.typed ?? "") : ONLY_VARIABLE.exec(get(entry, "published")?.typed ?? "");
  const count = Number(last) - Number(first) + 1;
  return Array.from({ length: count > MAX_RANGE ? 1 : count }, (_, offset) => ({
    target: Number(first) + offset,
    variable: count === 1 && !movable ? (chosen?.[1] ?? chosen?.[2]) : undefined,
    movable,
  }));
}
