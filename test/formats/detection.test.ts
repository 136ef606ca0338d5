import { expect, test } from "vitest";
import { envctl } from "../support/commands.js";
import { repository } from "../support/repository.js";
import { json, translated } from "./translated.js";

test.each([
  ["wt.config.json", json({ postfix: ".wt", copyFiles: [".env*"], prepare: ["bun install"] })],
  ["harness.json", json({ name: "evals", services: [{ name: "judge", model: "small" }] })],
  ["harness.json", json({ pipeline: { stages: [] } })],
  ["conductor.json", json({ name: "workflow", tasks: [{ name: "setup" }] })],
  ["package.json", json({ scripts: { wtc: "wtc start" }, devDependencies: { wtc: "1" } })],
  [".env.example", "A=${{ secrets.A }}\nB={{ op://vault/item }}\nC={{YOUR_KEY}}\nD={{ DB | default('x') }}\n"],
  [".envctl", "profile=dev\n"],
])("another tool's %s is not detected", async (file, content) => {
  expect(await translated({ [file]: content })).toMatchObject({ config: undefined, errors: [], notices: [] });
});

test.each([
  ["wt.config.json", '{\n  "baseDatabaseName": "shop"\n  "services": []\n}', 3],
  ["conductor.json", '{\n  "scripts": {\n    "setup": oops\n  }\n}', 3],
  [".config/wt.toml", "[pre-start]\ninstall = npm ci\n", 2],
  [".gtrconfig", '[hooks]\n  postCreate = echo "open\n', 2],
])("a syntax error in %s is reported at its line", async (file, content, line) => {
  const { errors } = await translated({ [file]: content });
  expect(errors).toEqual([expect.stringContaining(`${file}:${line} `)]);
});

test("of several configs the earlier format wins, and a notice says so", async () => {
  const { plan, notices } = await translated({
    ".workz.toml": "",
    "conductor.json": json({ scripts: { run: "./serve" } }),
  });
  expect(plan.format).toBe("conductor");
  expect(notices).toEqual([expect.stringMatching(/`conductor.json`.*preferred to `.workz.toml`/)]);
});

test("laptop-only and unknown keys share one notice, and a near miss is a warning", async () => {
  const settings = 'spotlight_testing = true\n[scripts]\nrun_mode = "concurrent"\nsetpu = "make"\nrun = "./serve"\n';
  const { notices, warnings } = await translated({ ".conductor/settings.toml": settings });
  expect(notices).toEqual([expect.stringContaining("`spotlight_testing`, `scripts.run_mode`.")]);
  expect(warnings).toEqual([expect.stringMatching(/:4 .*`scripts.setpu`.*Did you mean `setup`/)]);
});

test("after a wrong type the rest of the file is still checked and planned", async () => {
  const services = [{ name: "web", directory: ".", start: "./serve", port: 3000, dependsOn: ["apl"] }];
  const { errors, kinds } = await translated({ "harness.json": json({ portOffset: "ten", services }) });
  expect(errors).toEqual([expect.stringMatching(/:2 `portOffset` must be/), expect.stringContaining("`apl`")]);
  expect(kinds).toEqual({ web: "process" });
});

test("a wrong type in a required key, or a missing list, hides no other fault", async () => {
  const services = [{ name: "web", defaultPort: "3000" }];
  const dockerServices = [{ name: "cache", image: "redis", ports: [{ service: "nope", target: 6379 }] }];
  const { errors, kinds } = await translated({
    "wt.config.json": json({ baseDatabaseName: "shop", services, dockerServices }),
  });
  expect(errors.join("\n")).toMatch(/defaultPort` must be a number/);
  expect(errors.join("\n")).toMatch(/`envFiles` is missing/);
  expect(errors.join("\n")).toMatch(/`nope`/);
  expect(Object.keys(kinds)).toEqual(["cache", "web"]);
});

test("a tool's file may hold 2,000 values, and no more", async () => {
  // The file, `scripts`, `run` and the list count too.
  const holding = (count) => {
    const settings = { scripts: { run: "./serve" }, notes: Array.from({ length: count - 4 }, () => "x") };
    return translated({ "conductor.json": json(settings) });
  };
  expect(await holding(2000)).toMatchObject({ errors: [], kinds: { app: "process" } });
  expect(await holding(2001)).toMatchObject({ config: undefined, errors: [expect.stringContaining("limit of 2000")] });
});

test("the hint for a format without a start command is a stack file that gives a preview", async () => {
  const files = {
    "wt.config.json": json({ baseDatabaseName: "shop", services: [{ name: "web", defaultPort: 3000 }], envFiles: [] }),
    "package.json": json({ scripts: { dev: "node server.js" } }),
    "db/001.sql": "select 1;",
  };
  const [hint] = (await translated(files)).notices;
  const lines = [...hint.split("these lines:")[1].matchAll(/`([^`]+)`/g)].map(([, line]) => line);

  const extended = await translated({
    ...files,
    "wt.stack.yaml": lines.join("\n").replace("YOUR MIGRATIONS FOLDER", "db"),
  });
  expect(extended).toMatchObject({ errors: [], notices: [], plan: { preview: "web" } });
  expect(extended.run("web")).toBe("npm run dev");
});

test("in a project folder, paths start at that folder", async () => {
  const { envFiles, plan, values } = await translated(
    {
      "shop/conductor.json": json({ scripts: { setup: "cp $CONDUCTOR_ROOT_PATH/.env.test ." } }),
      "shop/.env.example": "A=1",
      ".env.example": "B=1",
    },
    { directory: "shop" },
  );
  expect(envFiles).toEqual({ "shop/.env": "shop/.env.example" });
  expect(values(plan.env).CONDUCTOR_ROOT_PATH).toBe("/main/shop");
  expect(plan.mainCheckout.envFiles.map(({ path }) => path)).toEqual(["shop/.env.test", "shop/.env"]);
});

test("a plan finds sprout's templates in any service's folder, and shows a command past its variables", async () => {
  const planned = async (files) => (await envctl(["plan", "--json"], { cwd: repository(files).root })).json().data.plan;
  expect(await planned({ "services/billing/.env.example": "PORT={{ auto_port() }}\n" })).toMatchObject({
    format: "sprout",
    envFiles: ["services/billing/.env"],
  });
  const { services } = await planned({
    "conductor.json": json({ scripts: { run: "PORT=$CONDUCTOR_PORT npm start" } }),
  });
  expect(services).toMatchObject([{ source: "npm start" }]);
});
