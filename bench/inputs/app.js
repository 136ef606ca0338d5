import { migrationFiles } from "./schema.js";

export const IMAGES = { postgres: "postgres:17-alpine", redis: "redis:8-alpine" };

const CONTRACT = `version: 1
variables:
  DATABASE_URL: { type: url }
  REDIS_URL: { type: url, sensitive: false }
`;

const SERVER = `import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";

for (const { hostname, port } of [new URL(process.env.DATABASE_URL), new URL(process.env.REDIS_URL)]) {
  const socket = connect(port, hostname);
  await once(socket, "connect");
  socket.destroy();
}
createServer((request, response) => response.end("ok")).listen(process.env.PORT, "127.0.0.1");
`;

/** `scale` is the number of apps, and of migrations. */
export function appFiles(scale) {
  const app = (_, n) => `  app${n}: { run: node server.mjs, health: /healthz, dependsOn: [cache] }`;
  const stack = `version: 1
databases:
  main: { image: "${IMAGES.postgres}", migrate: db/migrations }
services:
  cache: { image: "${IMAGES.redis}", port: 6379 }
${Array.from({ length: scale }, app).join("\n")}
env:
  DATABASE_URL: "{{databases.main.url}}"
  REDIS_URL: "redis://{{services.cache.host}}:{{services.cache.port}}"
preview: app0
`;
  return [["wt.stack.yaml", stack], [".envctl.yaml", CONTRACT], ["server.mjs", SERVER], ...migrationFiles(1, scale)];
}

/** It adds a migration, so the run also compares the two schemas, and has something to say in a comment. */
export function pullRequestFiles(scale) {
  return migrationFiles(scale + 1, scale * 2);
}

export function composeFileOf(interval) {
  return `services:
  postgres:
    image: ${IMAGES.postgres}
    environment: { POSTGRES_PASSWORD: bench }
    ports: ["127.0.0.1::5432"]
    healthcheck: { test: [CMD, pg_isready, --host, 127.0.0.1], interval: ${interval}, retries: 600 }
  redis:
    image: ${IMAGES.redis}
    ports: ["127.0.0.1::6379"]
    healthcheck: { test: [CMD, redis-cli, ping], interval: ${interval}, retries: 600 }
`;
}
