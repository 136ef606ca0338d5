import { once } from "node:events";
import { request as httpRequest } from "node:http";
import { request as httpsRequest } from "node:https";
import { createServer } from "node:net";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { wtAction } from "../support/commands.js";
import { docker } from "../support/docker.js";
import { scratch } from "../support/repository.js";
import { hosted, job } from "../support/runner.js";

const SERVER = `const { readFileSync } = require("fs");
const page = readFileSync("page.txt", "utf8");
if (page === "crash") process.exit(3);
const { NAME, PORT, PUBLIC_URL } = process.env;
const server = require("http").createServer(({ url, headers }, response) =>
  response.end(JSON.stringify({ name: NAME, page, url, publicUrl: PUBLIC_URL, authorization: headers.authorization })),
);
server.on("upgrade", (_, socket) => {
  socket.write("HTTP/1.1 101 Switching Protocols\\r\\nConnection: Upgrade\\r\\nUpgrade: websocket\\r\\n\\r\\n");
  socket.pipe(socket);
});
server.listen(PORT);
`;

export const WEB = `services:
  web:
    image: node:24-alpine
    run: node server.cjs
    health: /
    env: { NAME: web, PUBLIC_URL: "{{services.web.url}}" }
`;

export const app = (stack = WEB) => ({ "wt.stack.yaml": stack, "server.cjs": SERVER, "page.txt": "main" });

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

let count = 0;

/** A repository of its own on the stand-in, so that no other test's previews are its own. All go when the test ends. */
export async function previewed(
  files = app(),
  { owner = "acme", name = `shop${process.pid}x${++count}`, ...more } = {},
) {
  const site = await hosted(files);
  const { github, origin } = site;
  github.repository = `${owner}/${name}`;
  const inputs = { preview: "host", "preview-url": `http://{repo}-pr-{pr}.localhost:${await freePort()}`, ...more };
  const bare = (event, payload) =>
    job(github, { event, payload, sha: origin.git("rev-parse", "main"), checkout: null });
  const prune = (extra) => bare("schedule", {}).run({ ...inputs, command: "prune", ...extra });

  const env = { HOME: scratch(), GITHUB_REPOSITORY: github.repository };
  onTestFinished(async () => {
    for (const command of [["down", "--all"], ["prune"]])
      await wtAction([...command, "--yes"], { cwd: origin.root, env });
  });

  function open(number, changes = { "page.txt": `pr ${number}` }, options = {}) {
    const pr = site.open(changes, { number, ...options });
    if (!options.fork) pr.pull.head.repo.full_name = github.repository;
    return {
      ...pr,
      /** A whole job, post step included. */
      async deploy(extra, jobOptions) {
        const result = await pr.run({ ...inputs, ...extra }, jobOptions);
        await result.post();
        return { ...result, url: result.outputs["preview-url"] };
      },
      /** An event whose job has no checkout. */
      event: (action, extra) =>
        bare("pull_request", { action, number, pull_request: structuredClone(pr.pull) }).run({ ...inputs, ...extra }),
      comment: () => github.comments.find((comment) => comment.pr === number)?.body,
    };
  }
  return {
    github,
    inputs,
    open,
    prune,
    name,
    remains: (...labels) => remains(`wt-action.repository=${github.repository}`, ...labels),
  };
}

/** Every container, network, volume and image with all these labels. */
export function remains(...labels) {
  const filters = labels.flatMap((label) => ["--filter", `label=${label}`]);
  const lists = [
    ["ps", "-a"],
    ["network", "ls"],
    ["volume", "ls"],
    ["image", "ls"],
  ];
  return lists.flatMap((list) =>
    docker(...list, "-q", ...filters)
      .split("\n")
      .filter(Boolean),
  );
}

/** Asks loopback for the URL, as a browser does for a name under `.localhost`. */
export function send(url, options = {}) {
  const { protocol, host, hostname, port, pathname, search } = new URL(url);
  const request = protocol === "https:" ? httpsRequest : httpRequest;
  const target = { host: "127.0.0.1", port, path: pathname + search, servername: hostname, agent: false };
  return request({ ...target, ...options, headers: { host, ...options.headers } }).end();
}

export async function visit(url, options) {
  try {
    const [response] = await once(send(url, options), "response");
    const body = await text(response);
    return { status: response.statusCode, ...(body.startsWith("{") ? JSON.parse(body) : { body }) };
  } catch (error) {
    return { status: error.code };
  }
}
