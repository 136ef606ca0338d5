import { expect, test } from "vitest";
import { json, translated } from "./translated.js";

test("an empty file installs from the lockfile and runs the dev script", async () => {
  const manifest = json({ scripts: { dev: "vite" }, devDependencies: { vite: "7" } });
  const result = await translated({ ".workz.toml": "", "package.json": manifest, "pnpm-lock.yaml": "" });
  expect([result.hooks("setup"), result.run("app")]).toEqual([["pnpm install --frozen-lockfile"], "pnpm run dev"]);
  expect(result.fileEnv(".env.local")).toEqual({
    PORT: "41000",
    PORT_END: "41009",
    VITE_PORT: "41000",
    REDIS_URL: "redis://localhost:41001",
    DB_NAME: "feature_auth",
    COMPOSE_PROJECT_NAME: result.plan.id,
  });
});

test("named services take the range's ports, and a Postgres URL in the template brings a database", async () => {
  const config =
    '[isolation]\nport_range_size = 3\nservices = ["web", "job-api"]\n[hooks]\npost_start = "up"\npre_done = "down"\n[run]\ncmd = "./serve"';
  const result = await translated({ ".workz.toml": config, ".env.example": "DATABASE_URL=postgres://localhost/shop" });
  expect(result.envOf("app")).toMatchObject({
    PORT_JOB_API: "41001",
    WORKZ_PORT_END: "41002",
    WORKZ_SLUG: "feature_auth",
    WORKZ_DB_NAME: "pr",
    DATABASE_URL: "postgres://u:pw@127.0.0.1:6543/pr",
  });
  expect(result.envOf("app").REDIS_URL).toBeUndefined();
  expect(["setup", "teardown"].map(result.hooks)).toEqual([["up"], ["down"]]);
});

test("a wrong type is an error, even for a key that CI skips", async () => {
  const { errors } = await translated({ ".workz.toml": '[sync]\nsymlink = "node_modules"' });
  expect(errors).toEqual([expect.stringMatching(/:2 `sync.symlink` must be a list/)]);
});
