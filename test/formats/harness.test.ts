import { expect, test } from "vitest";
import { json, translated } from "./translated.js";

const api = { name: "api", directory: "api", install: "make", start: "./serve ${PORT}", port: 8000, health: "/up" };
const web = {
  name: "web",
  directory: ".",
  start: "./web",
  port: 3000,
  dependsOn: ["api"],
  env: { API: "http://localhost:${ports.api}" },
};
const harness = (config) => translated({ "harness.json": json(config), "api/.env.example": "" });

test("services start in dependency order with their ports filled in", async () => {
  const result = await harness({ services: [web, api], browser: { entry: "web" } });
  expect(result.errors).toEqual([]);
  expect(Object.keys(result.kinds)).toEqual(["api", "web"]);
  expect(result.run("api")).toBe(`./serve ${result.port("api")}`);
  expect(result.envOf("web").API).toBe(`http://localhost:${result.port("api")}`);
  expect(result.service("api").health).toEqual({ kind: "http", path: "/up" });
  expect([result.plan.preview, result.envFiles]).toEqual(["web", { "api/.env": "api/.env.example" }]);
});

test("without services, the project's kind decides", async () => {
  const result = await translated({ "harness.json": json({ portOffset: 10 }), "package.json": "{}" });
  expect(result.run("app")).toBe("npm run dev");
});

test("unknown names are errors, and ports one offset apart a warning", async () => {
  const result = await harness({
    services: [{ ...web, dependsOn: [], port: 8010, env: { A: "${ports.db}" } }, api],
    browser: { entry: "ui" },
  });
  expect(result.errors).toEqual([expect.stringContaining("`db`"), expect.stringContaining("`ui`")]);
  expect(result.warnings).toEqual([expect.stringContaining("collides")]);
});
