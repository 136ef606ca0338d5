import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { scratch } from "./repository.js";

/** Follows cloudflared's source for a quick tunnel: its log lines, its metrics server and its slow shutdown. */
function program(load, folder, { hostname, metrics, box, registered, fails }) {
  const [fs, http, net] = ["node:fs", "node:http", "node:net"].map((name) => load(name));
  const args = process.argv.slice(2);
  const option = (name) => args[args.indexOf(name) + 1];
  const log = (text) => process.stderr.write(`${new Date().toISOString().slice(0, 19)}Z INF ${text}\n`);
  const quit = (text) => process.stderr.write(`${text}\n`, () => process.exit(1));
  const note = (more) => {
    fs.writeFileSync(`${folder}/run.new`, JSON.stringify({ pid: process.pid, args, env: process.env, ...more }));
    fs.renameSync(`${folder}/run.new`, `${folder}/run.json`);
  };
  note({});
  if (args[0] !== "tunnel" || !args.includes("--url")) return quit("You did not specify any valid additional argument");

  log("Thank you for trying Cloudflare Tunnel. (https://www.cloudflare.com/website-terms/)");
  log("Requesting new quick Tunnel on trycloudflare.com...");
  if (fails === "request") {
    return quit('failed to request quick Tunnel: Post "https://api.trycloudflare.com/tunnel": no such host');
  }
  const lines = ["Your quick Tunnel has been created! Visit it at (it may take some time to be reachable):"];
  const border = `+${"-".repeat(lines[0].length + 4)}+`;
  const rows = [...lines, `https://${hostname}`].map((line) => `|  ${line.padEnd(lines[0].length)}  |`);
  if (box) [border, ...rows, border].forEach(log);

  let isReady = false;
  if (metrics) {
    const [host, port] = option("--metrics").split(":");
    const server = http.createServer(({ url }, response) => {
      response.statusCode = url === "/quicktunnel" || (url === "/ready" && isReady) ? 200 : 503;
      response.end(JSON.stringify(url === "/quicktunnel" ? { hostname } : { readyConnections: Number(isReady) }));
    });
    server.listen(port, host, () => log(`Starting metrics server on ${host}:${port}/metrics`));
  }
  if (fails === "connection") return void setTimeout(quit, 500, "failed to dial to edge with quic: timeout");

  const origin = new URL(option("--url"));
  const outward = ({ headers }) => ({ ...headers, host: hostname, "x-forwarded-proto": "https" });
  const edge = http.createServer((request, response) => {
    const { method, url: path } = request;
    const upstream = http.request(origin, { method, path, headers: outward(request) }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    request.pipe(upstream.on("error", () => response.writeHead(502).end()));
  });
  edge.on("upgrade", (request, client) => {
    const upstream = net.connect(origin.port, origin.hostname);
    const headers = Object.entries(outward(request)).map(([name, value]) => `${name}: ${value}\r\n`);
    upstream.write(`GET ${request.url} HTTP/1.1\r\n${headers.join("")}\r\n`);
    for (const socket of [client, upstream]) socket.on("error", () => {});
    client.pipe(upstream).pipe(client);
  });
  const connect = () => {
    note({ edge: `http://127.0.0.1:${edge.address().port}` });
    isReady = true;
    if (registered) log("Registered tunnel connection connIndex=0 location=lhr01 protocol=quic");
  };
  setTimeout(() => edge.listen(0, "127.0.0.1", connect), 300);
  process.on("SIGTERM", () => setTimeout(() => process.exit(0), 30_000));
}

/**
 * A stand-in for `cloudflared`, found through `PATH`. `run()` gives its pid, arguments and environment, and once it is
 * connected `edge`: a loopback URL that stands for `url`. `fails` is "request" or "connection".
 */
export function cloudflared({ metrics = true, box = true, registered = true, fails = undefined } = {}) {
  const folder = scratch();
  const hostname = "quiet-river-example-words.trycloudflare.com";
  const settings = JSON.stringify({ hostname, metrics, box, registered, fails });
  writeFileSync(join(folder, "program.cjs"), `(${program})(require, __dirname, ${settings});`);
  const launcher = `#!/bin/sh\nexec '${process.execPath}' '${folder}/program.cjs' "$@"\n`;
  writeFileSync(join(folder, "cloudflared"), launcher, { mode: 0o755 });
  const notes = join(folder, "run.json");
  return {
    PATH: folder + delimiter + process.env.PATH,
    url: `https://${hostname}`,
    run: () => (existsSync(notes) ? JSON.parse(readFileSync(notes, "utf8")) : undefined),
  };
}
