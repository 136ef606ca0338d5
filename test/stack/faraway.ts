import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { userInfo } from "node:os";
import { delimiter, join } from "node:path";
import { createServer as createTlsServer } from "node:tls";
import { onTestFinished, vi } from "vitest";
import { docker } from "../support/docker.js";
import { scratch } from "../support/repository.js";

const which = (name) =>
  spawnSync("sh", ["-c", `PATH=$PATH:/usr/sbin command -v ${name}`])
    .stdout.toString()
    .trim();

export const canIsolate = which("openssl") !== "" && spawnSync("unshare", ["--net", "ip", "link"]).status === 0;
export const hasSshd = which("sshd") !== "" && which("ssh") !== "";

// In the new network, each port on loopback leads out through a socket file.
const DOORS = `
  const [fs, net] = [require("node:fs"), require("node:net")];
  for (const name of fs.readdirSync(__dirname).filter((name) => name.endsWith(".sock"))) {
    net.createServer({ allowHalfOpen: true }, (client) => {
      const out = net.connect({ path: __dirname + "/" + name, allowHalfOpen: true });
      for (const socket of [client, out]) socket.on("error", () => [client, out].forEach((each) => each.destroy()));
      client.pipe(out).pipe(client);
    }).listen(parseInt(name), "127.0.0.1");
  }
  setImmediate(() => {
    const child = require("node:child_process").spawn(process.execPath, process.argv.slice(2), { stdio: "inherit" });
    fs.writeFileSync(__dirname + "/pid", String(child.pid));
    // What a killed command leaves must end by itself, and not because its way out has closed.
    child.on("exit", (code) => setTimeout(process.exit, code === null ? 60_000 : 0, code));
  });
`;

function joinTo(target) {
  return (client) => {
    const upstream = connect({ ...target, allowHalfOpen: true });
    for (const socket of [client, upstream]) socket.on("error", () => [client, upstream].forEach((s) => s.destroy()));
    client.pipe(upstream).pipe(client);
  };
}

async function listening(server, ...where) {
  await once(server.listen(...where), "listening");
  onTestFinished(() => void server.close());
  return server.address().port;
}

const engineSocket = () => new URL(docker("context", "inspect", "-f", "{{.Endpoints.docker.Host}}")).pathname;

/**
 * A `node` that runs in a network of its own, where the engine's loopback is out of reach. `doors` maps each port there
 * to the one here that it leads to.
 */
export async function isolated(doors) {
  const folder = scratch();
  for (const [inside, port] of Object.entries(doors)) {
    const door = createServer({ allowHalfOpen: true }, joinTo({ host: "127.0.0.1", port }));
    await listening(door, join(folder, `${inside}.sock`));
  }
  writeFileSync(join(folder, "doors.cjs"), DOORS);
  const node = join(folder, "node");
  const inside = `bash --norc -c 'ip link set lo up && exec "$@"' sh '${process.execPath}' '${folder}/doors.cjs'`;
  // Unlike sh, bash passes on variables with a hyphen in their name, as the action's inputs have.
  writeFileSync(node, `#!/bin/bash --norc\nexec unshare --net ${inside} "$@"\n`, { mode: 0o755 });
  return { node, pid: () => Number(readFileSync(join(folder, "pid"), "utf8")) };
}

/** The engine on a loopback port, without TLS. */
export const overTcp = () =>
  listening(createServer({ allowHalfOpen: true }, joinTo({ path: engineSocket() })), 0, "127.0.0.1");

/** A folder as `DOCKER_CERT_PATH` wants it. Its one certificate is the authority, the server's and the client's. */
export function certificates() {
  const folder = scratch();
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=engine";
  const more = "-addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem";
  execFileSync("openssl", `${request} ${more}`.split(" "), { cwd: folder, stdio: "pipe" });
  writeFileSync(join(folder, "ca.pem"), readFileSync(join(folder, "cert.pem")));
  return folder;
}

/** The engine behind TLS that wants a client's certificate. */
export async function overTls() {
  const folder = certificates();
  const [ca, cert, key] = ["ca", "cert", "key"].map((name) => readFileSync(join(folder, `${name}.pem`)));
  const options = { ca, cert, key, requestCert: true, allowHalfOpen: true };
  const port = await listening(createTlsServer(options, joinTo({ path: engineSocket() })), 0, "127.0.0.1");
  return { port, env: { DOCKER_TLS_VERIFY: "1", DOCKER_CERT_PATH: folder } };
}

/** A real sshd on loopback. With `env`, `ssh` knows it as `engine` at 127.0.0.1, and has a key for it. */
export async function overSsh(settings = "") {
  const folder = scratch();
  const file = (name) => join(folder, name);
  for (const name of ["host", "user"]) execFileSync("ssh-keygen", ["-q", "-t", "ed25519", "-N", "", "-f", file(name)]);
  const spare = createServer();
  const port = await listening(spare, 0, "127.0.0.1");
  await once(spare.close(), "close");

  const server = `ListenAddress 127.0.0.1:${port}\nHostKey ${file("host")}\nAuthorizedKeysFile ${file("user.pub")}
    StrictModes no\nPidFile none\nSetEnv HOME=${folder} PATH=${process.env.PATH}\n${settings}\n`;
  writeFileSync(file("sshd_config"), server);
  // Run by root, sshd insists on this folder, which its service would make.
  if (process.getuid() === 0) mkdirSync("/run/sshd", { recursive: true });
  const sshd = spawn(which("sshd"), ["-D", "-e", "-f", file("sshd_config")]);
  onTestFinished(() => void sshd.kill());
  let log = "";
  sshd.stderr.on("data", (text) => (log += text));
  await vi.waitUntil(
    () => log.includes("Server listening") || (sshd.exitCode !== null && Promise.reject(new Error(log))),
    60_000,
  );

  // OpenSSH finds the home folder in the password file, so a test's own config has to be named.
  writeFileSync(file("known_hosts"), `engine ${readFileSync(file("host.pub"))}`);
  const client = `Host engine\nHostName 127.0.0.1\nHostKeyAlias engine\nIdentityFile ${file("user")}
    UserKnownHostsFile ${file("known_hosts")}\n`;
  writeFileSync(file("config"), client);
  writeFileSync(file("ssh"), `#!/bin/sh\nexec ${which("ssh")} -F ${file("config")} "$@"\n`, { mode: 0o755 });
  const env = { PATH: folder + delimiter + process.env.PATH };
  return { port, env, user: userInfo().username, config: file("config") };
}
