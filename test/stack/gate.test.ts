import { expect, onTestFinished, test } from "vitest";
import { BUNDLES, start } from "../support/commands.js";
import { repository, scratch } from "../support/repository.js";
import { ask, ECHO, ROUTED, UPGRADE } from "./echo.js";
import { prepare } from "./stacks.js";

const files = { "echo.cjs": ECHO };

const ROUTING = [
  ["/", "web", "/"],
  ["/apiary", "web", "/apiary"],
  ["/api", "api", "/api"],
  ["/api/users?next=/old", "api", "/api/users?next=/old"],
  ["/API/users", "api", "/API/users"],
  ["/%61pi/users", "api", "/%61pi/users"],
  ["//api//users", "api", "//api//users"],
  ["/api/../page", "web", "/api/../page"],
  ["/api/v2", "api", "/"],
  ["/api/v2?a=1", "api", "/?a=1"],
  ["/api/v2/users/", "api", "/users/"],
  ["/api/v2/a%2Fb%20c?q=%26", "api", "/a%2Fb%20c?q=%26"],
  ["/api/v22", "api", "/api/v22"],
  ["/old", "api", "/new/"],
  ["/old/x?y=1", "api", "/new/x?y=1"],
  ["/OLD//x", "api", "/new/x"],
];

async function routing(origin, headers) {
  const answers = await Promise.all(ROUTING.map(([path]) => ask(origin, path, headers)));
  return answers.map(({ name, url }, index) => [ROUTING[index][0], name, url]);
}

test("the preview URL applies routes to requests and WebSockets, and ends with the stack", async () => {
  const stack = await prepare(ROUTED, { files });
  const { previewUrl, urls } = await stack.start();
  expect(await routing(previewUrl)).toEqual(ROUTING);
  expect(await ask(previewUrl, "/old/live", UPGRADE)).toMatchObject({ name: "api", url: "/new/live", echo: "ping" });

  const { host } = new URL(previewUrl);
  expect(await ask(previewUrl, "/", { authorization: "Bearer own" })).toMatchObject({
    self: previewUrl,
    headers: { host, authorization: "Bearer own", "x-forwarded-host": host, "x-forwarded-proto": "http" },
  });
  const body = "é".repeat(1_000_000);
  const posted = await fetch(`${previewUrl}/api`, { method: "POST", body });
  expect([posted.headers.getSetCookie(), (await posted.json()).body === body]).toEqual([["a=1", "b=2"], true]);

  process.kill((await ask(urls.get("api"), "/")).pid, "SIGKILL");
  await expect.poll(async () => (await ask(previewUrl, "/api")).status, { timeout: 30_000 }).toBe(502);
  expect([(await ask(previewUrl, "/api", UPGRADE)).status, (await ask(previewUrl, "/")).status]).toEqual([502, 200]);
  await stack.remove();
  expect(stack.leftOnHost()).toEqual([]);
});

test("the route to an optional service that failed is dropped", async () => {
  const change = (config) => ({
    ...config,
    services: config.services.map((service) => ({ ...service, optional: service.name === "api" })),
  });
  const stack = await prepare(ROUTED.replace("api: { run: node echo.cjs", "api: { run: exit 1"), { files, change });
  expect(await ask((await stack.start()).previewUrl, "/api")).toMatchObject({ name: "web" });
});

test("routes still lead to their services after the bundled command has ended", async () => {
  const { root } = repository({ ...files, "wt.stack.yaml": `version: 1${ROUTED.replace(/^ {6}/gm, "")}` });
  const options = { cwd: root, env: { XDG_STATE_HOME: scratch() } };
  onTestFinished(() => start(BUNDLES.cli, ["down"], options).done);
  const { url } = (await start(BUNDLES.cli, ["up", "--json"], options).done).json().data;
  expect(await routing(url)).toEqual(ROUTING);
});
