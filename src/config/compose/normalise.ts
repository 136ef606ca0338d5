import { posix } from "node:path";
import { change, changeEach, entries, get, items, mapping, text, type Node } from "./node.js";

const DEFAULT_CONTEXT = "x-default-context";
const ROOTED = /^(\/|~|[A-Za-z]:[\\/]|\\\\)/;
const REMOTE = /^([a-z][\w+.-]*:\/\/|git@|github\.com\/|service:|target:)/i;

/** Whether it names a git repository, an image or another service, rather than a path. */
export function isRemote(location: string): boolean {
  return REMOTE.test(location);
}

/** From the repository root. What is absolute, or leads outside, stays so. */
export function rebase(folder: string, path: string): string {
  return ROOTED.test(path) || isRemote(path) ? path : posix.join(folder || ".", path.replaceAll("\\", "/"));
}

/** Spells out the short forms that merging and judging look into, and makes paths start at the repository root. */
export function normalise(file: Node, folder: string): Node {
  const path = (node: Node): Node =>
    typeof node.value === "string" ? { ...node, value: rebase(folder, node.value) } : node;
  const fromFile = (section: Node) => changeEach(section, (member) => change(member, { file: path }));
  return change(file, {
    services: (services) => changeEach(services, (service) => normaliseService(service, path)),
    secrets: fromFile,
    configs: fromFile,
  });
}

function normaliseService(service: Node, path: (node: Node) => Node): Node {
  const each = (changeOne: (item: Node) => Node) => (list: Node) => ({ ...list, value: items(list).map(changeOne) });
  const mount = (node: Node) => (text(node, "type") === "bind" ? change(node, { source: path }) : node);
  return change(service, {
    environment: asMapping,
    depends_on: asMapping,
    networks: asMapping,
    extends: (node) => change(long(node, "service"), { file: path }),
    env_file: each((node) => change(long(node, "path"), { path })),
    label_file: each(path),
    secrets: each((node) => long(node, "source")),
    configs: each((node) => long(node, "source")),
    volumes: each((node) => mount(longMount(node))),
    build: (node) => {
      const build = change(long(node, "context"), {
        context: path,
        additional_contexts: (contexts) => changeEach(asMapping(contexts), path),
      });
      // An override that names no context keeps the earlier one, so the default waits under a key of its own.
      const fallback = path({ at: build.at, value: "." });
      return build.value === null ? build : mapping(build, [...entries(build), [DEFAULT_CONTEXT, fallback]]);
    },
  });
}

export function buildContext(service: Node): Node | undefined {
  return get(service, "build", "context") ?? get(service, "build", DEFAULT_CONTEXT);
}

function long(node: Node, key: string): Node {
  return typeof node.value === "string" ? mapping(node, [[key, node.value]]) : node;
}

/** `[A=1, B]` is `{A: 1, B: null}`. */
function asMapping(node: Node): Node {
  if (!Array.isArray(node.value)) return node;
  return mapping(
    node,
    node.value.map((item) => {
      const [key, value] = splitPair(text(item) ?? "");
      return [key, { ...item, value, typed: item.typed && (splitPair(item.typed)[1] ?? item.typed) }];
    }),
  );
}

function splitPair(pair: string): [string, string | null] {
  const equals = pair.indexOf("=");
  return equals < 0 ? [pair, null] : [pair.slice(0, equals), pair.slice(equals + 1)];
}

function longMount(node: Node): Node {
  if (typeof node.value !== "string") return node;
  const [, source, target = node.value] = /^((?:[A-Za-z]:(?=[\\/].*:))?[^:]*):([^:]*)/.exec(node.value) ?? [];
  const isPath = source !== undefined && (source.startsWith(".") || ROOTED.test(source));
  return mapping(node, Object.entries({ type: isPath ? "bind" : "volume", source, target }));
}
