import { expect, test } from "vitest";
import { json, translated } from "./translated.js";

const COMPOSE = `services:
  queue:
    image: redis:8
    ports: ["127.0.0.1:\${QUEUE_PORT:-6379}:6379", "\${ADMIN_PORT:-5432}:5432"]
`;

test("worktree-compose's overrides get the ports that Compose really publishes", async () => {
  const envOverrides = { URL: "redis://${USER_NAME}@localhost:${QUEUE_PORT}/${QUEUE_PORT}" };
  const result = await translated({
    ".wtcrc.json": json({ envOverrides }),
    "compose.yaml": COMPOSE,
    ".env.example": "USER_NAME=me",
  });
  const port = result.port("queue");
  expect(result).toMatchObject({ errors: [], kinds: { queue: "compose" }, envFiles: { ".env": ".env.example" } });
  expect(result.fileEnv(".env")).toMatchObject({
    QUEUE_PORT: String(port),
    URL: `redis://me@localhost:${port}/${port}`,
  });
  expect([...result.bindings.ports.values()]).toContain(Number(result.fileEnv(".env").ADMIN_PORT));
});

test("worktree-compose is read from package.json, with that file's lines", async () => {
  const result = await translated({
    "package.json": json({ name: "shop", wtc: { envOverrides: { A: 1 } } }),
    "compose.yaml": COMPOSE,
  });
  expect([result.plan.format, ...result.errors]).toEqual([
    "worktree-compose",
    expect.stringMatching(/^package.json:5 /),
  ]);
});

test("worktree-compose without a Compose file is an error", async () => {
  expect((await translated({ ".wtcrc.json": "{}" })).errors).toEqual([expect.stringContaining("needs a Compose file")]);
});

test("sprout fills every template, with a different port at each use", async () => {
  const result = await translated({
    "compose.yaml": COMPOSE,
    ".env.example":
      "QUEUE_PORT={{ auto_port() }}\nPORT={{auto_port() | 80}}\nCOMPOSE_PROJECT_NAME=shop-{{ branch() }}\nKEY={{ KEY | dev key }}\nB={{ branch() | main }}\n",
    "deep/er/.env.example": "PORT={{ auto_port() }}\nPLAIN=${PORT}\n",
  });
  const root = result.fileEnv(".env");
  expect([result.plan.format, result.errors]).toEqual(["sprout", []]);
  expect(root).toMatchObject({
    QUEUE_PORT: String(result.port("queue")),
    COMPOSE_PROJECT_NAME: result.plan.id,
    KEY: "dev key",
    B: "feature/auth",
  });
  expect(new Set([root.QUEUE_PORT, root.PORT, result.fileEnv("deep/er/.env").PORT]).size).toBe(3);
});
