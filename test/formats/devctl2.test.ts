import { expect, test } from "vitest";
import { json, translated } from "./translated.js";

const files = {
  "apps/api/.env.example": "",
  "apps/web/a": "",
  "packages/db/.env.example": "DATABASE_URL=postgresql://h/x?schema=s",
};

test("api and web exist by default, with their env files and the /api route", async () => {
  const result = await translated({ ".devctl2rc.json": json({ projectName: "shop" }), ...files });
  expect(result.errors).toEqual([]);
  expect(result.fileEnv("apps/api/.env")).toEqual({
    PORT: String(result.port("api")),
    FRONTEND_URL: `http://127.0.0.1:${result.port("web")}`,
    DATABASE_URL: "postgresql://u:pw@127.0.0.1:6543/pr",
  });
  expect(result.fileEnv("apps/web/.env")).toEqual({
    VITE_PORT: String(result.port("web")),
    VITE_API_PORT: String(result.port("api")),
  });
  expect(result.fileEnv("packages/db/.env").DATABASE_URL).toBe("postgresql://u:pw@127.0.0.1:6543/pr?schema=s");
  expect(result.service("web").routes).toMatchObject([{ path: "/api", service: "api" }]);
});

test("YAML is read too, with tokens, routes, hooks and the migration package", async () => {
  const config = `projectName: shop
portRanges: { admin: { start: 7000, count: 10 } }
apps:
  admin: { envFile: .env, portVar: P, extraVars: { Q: "{queuePrefix}", H: "{branch}.{baseDomain}" } }
proxyRoutes:
  - { path: /admin/*, upstream: "localhost:{ports.admin}", pathRewrite: { find: /admin, replace: "" } }
  - { path: /ingest/*, upstream: "stats.example.com:443" }
hooks: { preSetup: [before], postSetup: [after] }`;
  const manifest = json({ name: "@shop/database", scripts: { "db:migrate:deploy": "x" } });
  const result = await translated(
    { ".devctl2rc.yml": config, "packages/db/package.json": manifest },
    { branch: "fix/v1.2" },
  );
  expect(result.fileEnv(".env")).toEqual({ P: String(result.port("admin")), Q: "fix_v12", H: "fix-v12.localhost" });
  expect(result.service("web").routes).toMatchObject([
    { path: "/admin", service: "admin", rewrite: "/" },
    { path: "/api" },
  ]);
  expect(["provision", "setup"].map(result.hooks)).toEqual([
    ["before"],
    ["pnpm --filter @shop/database db:migrate:deploy", "after"],
  ]);
});

test.each([
  [{ apps: { admin: {} } }, /has no `envFile`/],
  [{ apps: { admin: { envFile: ".env", portVar: "P" } } }, /no port range/],
  [{ portRanges: { api: { start: 80, count: 1 } } }, /at least 1024/],
  [{ apps: { web: { extraVars: { A: "{ports.nope}" } } } }, /`nope`/],
])("devctl2's rules reject %j", async (config, message) => {
  expect((await translated({ ".devctl2rc.json": json(config) })).errors).toEqual([expect.stringMatching(message)]);
});

test("a config that is code is never run", async () => {
  const result = await translated({ "devctl2.config.js": "throw new Error('ran')" });
  expect(result).toMatchObject({ config: undefined, errors: [], warnings: [expect.stringContaining("is code")] });
});
