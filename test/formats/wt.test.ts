import { expect, test } from "vitest";
import { json, translated } from "./translated.js";

const services = [
  { name: "api", defaultPort: 4001 },
  { name: "cache", defaultPort: 6379 },
];
const wt = (config, files) =>
  translated({ "wt.config.json": json({ baseDatabaseName: "shop", services, envFiles: [], ...config }), ...files });

async function patched(type, value) {
  const patches = [{ var: "V", type, service: "api" }];
  const { fileEnv } = await wt(
    { envFiles: [{ source: ".env", patches }] },
    { ".env.example": value === undefined ? "" : `V=${value}\n` },
  );
  return fileEnv(".env").V;
}

test.each([
  [
    "database",
    "postgresql://a:b@h:5432/app?schema=public&sslmode=require",
    "postgresql://u:pw@127.0.0.1:6543/pr?schema=public",
  ],
  ["database", "postgresql://a:b@h:5432", "postgresql://u:pw@127.0.0.1:6543/pr"],
  ["database", "postgresql+asyncpg://h/app", "postgresql+asyncpg://u:pw@127.0.0.1:6543/pr"],
  ["url", "http://localhost:4000/api", "http://localhost:41000/api"],
  ["url", "redis://:123abc@localhost:6379", "redis://:123abc@localhost:41000"],
  ["url", "redis://user:123@[::1]:6379/2", "redis://user:123@[::1]:41000/2"],
  ["url", "localhost:4000", "localhost:41000"],
  ["url", "redis://:123abc@localhost", undefined],
  ["url", "https://example.com/a:1", undefined],
  ["url", undefined, undefined],
  ["port", undefined, "41000"],
  ["branch", "main", "feature/auth"],
])("a %s patch turns %s into %s", async (type, value, expected) => {
  expect(await patched(type, value)).toBe(expected);
});

test("a container takes over the ports that it publishes, and its tokens point at the stack", async () => {
  const result = await wt(
    {
      dockerServices: [
        {
          name: "sync",
          image: "acme/sync:1",
          ports: [
            { service: "cache", target: 3000 },
            { service: "api", target: 9000 },
          ],
          environment: {
            URL: "postgresql://me:secret@host.docker.internal:5432/{{dbName}}?sslmode=disable",
            DB_HOST: "host.docker.internal",
            LABEL: "{{ branchName }} on {{ports.cache}} and {{services.api.port}}",
          },
          command: "serve --name '{{ dbName }} x'",
          volumes: ["data:/data", "{{worktreePath}}/conf:/etc/sync:ro", "/var/run/docker.sock:/var/run/docker.sock"],
        },
      ],
    },
    { "conf/a.ini": "" },
  );
  expect(result.errors).toEqual([]);
  expect(result.kinds).toEqual({ sync: "container" });
  expect(result.envOf("sync")).toMatchObject({
    URL: "postgresql://u:pw@db:5432/pr",
    DB_HOST: "db",
    LABEL: `feature/auth on ${result.port("sync")} and ${result.port("sync-api")}`,
  });
  expect(result.service("sync").command.map((word) => result.text(word))).toEqual(["serve", "--name", "pr x"]);
  expect(result.service("sync")).toMatchObject({
    port: 3000,
    volumes: ["/data"],
    copy: [{ from: "conf", to: "/etc/sync" }],
  });
});

test("an old redis patch brings a Redis container", async () => {
  const result = await wt({ envFiles: [{ source: ".env", patches: [{ var: "REDIS_URL", type: "redis" }] }] });
  expect(result.service("redis")).toMatchObject({ image: "redis:8-alpine", port: 6379 });
  expect(result.fileEnv(".env").REDIS_URL).toBe(`redis://127.0.0.1:${result.port("redis")}/0`);
});

test("seedFrom is the template, and must exist", async () => {
  const envFiles = [
    { source: "a/.env", seedFrom: "seed.env" },
    { source: "b/.env", seedFrom: "absent.env" },
  ];
  const result = await wt({ envFiles }, { "seed.env": "A=1\n" });
  expect(result.envFiles["a/.env"]).toBe("seed.env");
  expect(result.errors).toEqual([expect.stringContaining("`absent.env` is not in the repository")]);
});

test("autoInstall: false skips postSetup", async () => {
  expect((await wt({ postSetup: ["make"] })).hooks("setup")).toEqual(["make"]);
  expect((await wt({ postSetup: ["make"], autoInstall: false })).hooks("setup")).toEqual([]);
});

test("a port plan that collides within maxSlots is a warning", async () => {
  const spaced = [
    { name: "web", defaultPort: 3000 },
    { name: "api", defaultPort: 4000 },
  ];
  expect(await wt({ services: spaced })).toMatchObject({
    errors: [],
    warnings: [expect.stringContaining("`web` in slot 10")],
  });
  expect((await wt({ services: spaced, maxSlots: 9 })).warnings).toEqual([]);
  expect((await wt({ maxSlots: 600 })).warnings).toEqual([expect.stringContaining("passes 65535")]);
});

test.each([
  [{ services: [...services, { name: "api", defaultPort: 5002 }] }, /:12 Two services .* `api`/],
  [
    {
      services: [...services, { name: "cache", defaultPort: 5002 }],
      dockerServices: [{ name: "c", image: "redis", ports: [{ service: "cache", target: 1 }] }],
    },
    /Two services .* `cache`/,
  ],
  [
    { envFiles: [{ source: ".env", patches: [{ var: "P", type: "port", service: "apl" }] }] },
    /:20 .*`apl`.*Did you mean `api`/,
  ],
  [{ envFiles: [{ source: ".env", patches: [{ var: "P", type: "url" }] }] }, /names no service/],
  [{ envFiles: [{ source: "../.env" }] }, /outside the repository/],
  [{ dockerServices: [{ name: "c", image: "redis", ports: [{ service: "nope", target: 1 }] }] }, /`nope`/],
  [{ dockerServices: [{ name: "c", image: "redis", environment: { A: "{{ports.nope}}" } }] }, /`nope`/],
  [{ dockerServices: [{ name: "c", image: "redis", environment: { A: 1 } }] }, /must be text/],
])("wt's rules reject %j", async (config, message) => {
  expect((await wt(config)).errors).toEqual([expect.stringMatching(message)]);
});
