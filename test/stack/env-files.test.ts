import { appendFileSync, chmodSync, readdirSync, readFileSync, readlinkSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratch, writeFiles } from "../support/repository.js";
import { prepare } from "./stacks.js";

const CONFIG = `
      env: { A: stack, UNLISTED: x }
      envFiles: [{ path: .env, from: .env.example, env: { C: added } }]`;
const files = { ".env.example": "# Settings\nA=\nB=default\n" };
const WRITTEN = "# Settings\nA=stack\nB=default\nC=added\n";

test("an env file is its template with the stack's values, private, and goes with the stack", async () => {
  const stack = await prepare(`${CONFIG}\nhooks: { setup: echo D=hook >> .env }`, { files });
  await stack.start();
  expect(stack.read(".env")).toBe(`${WRITTEN}D=hook\n`);
  expect(statSync(join(stack.repo.root, ".env")).mode & 0o777).toBe(0o600);
  await stack.remove();
  expect(stack.has(".env")).toBe(false);
});

test.each([
  ["with a byte order mark and CRLF", Buffer.from("\ufeff# Settings\r\nA=\r\nB=default\r\n")],
  ["as UTF-16", Buffer.from("\ufeff# Settings\nA=\nB=default\n", "utf16le")],
])("a template saved %s reads like a clean one", async (_, template) => {
  const stack = await prepare(CONFIG, { files: { ".env.example": template } });
  await stack.start();
  expect(stack.read(".env")).toBe(WRITTEN);
});

test("the user's own file comes back byte for byte, also after a failure", async () => {
  const own = Buffer.from("MINE=caf\xe9\r\n", "latin1");
  const stack = await prepare(`${CONFIG}\nhooks: { setup: grep -q A=stack .env && exit 7 }`, {
    files: { ...files, ".env": own },
  });
  const path = join(stack.repo.root, ".env");
  chmodSync(path, 0o640);
  expect((await stack.failure()).message).toContain("code 7");
  expect([readFileSync(path), statSync(path).mode & 0o777]).toEqual([own, 0o640]);
});

test("an edit made while the stack is up is never lost", async () => {
  const stack = await prepare("envFiles: [{ path: .env, env: { A: b } }, { path: new.env }]", {
    files: { ".env": "MINE=1\n" },
  });
  await stack.start();
  for (const name of [".env", "new.env"]) appendFileSync(join(stack.repo.root, name), "EDIT=1\n");
  const { warnings } = await stack.remove();
  expect([stack.read(".env"), stack.read("new.env")]).toEqual(["MINE=1\n", "EDIT=1\n"]);
  expect(readFileSync(/is at `(.*)`/.exec(warnings[0])[1], "utf8")).toBe("MINE=1\nA=b\nEDIT=1\n");
});

test.each([[[0, 1]], [[1, 0]]])(
  "two stacks in one checkout, removed in the order %j, leave the user's file",
  async (order) => {
    const config = `envFiles: [{ path: .env, env: { ID: "{{stack}}" } }]`;
    const first = await prepare(config, { files: { ".env": "MINE=1\n" } });
    const stacks = [first, await prepare(config, { repo: first.repo, env: first.env, subject: { key: "other" } })];
    for (const stack of stacks) await stack.start();
    for (const index of order) expect((await stacks[index].remove()).warnings).toEqual([]);
    expect(first.read(".env")).toBe("MINE=1\n");
  },
);

test("a symlink in the file's place is set aside, not written through", async () => {
  const outside = scratch();
  writeFiles(outside, { shared: "MINE=1\n" });
  const stack = await prepare(CONFIG, { files });
  symlinkSync(join(outside, "shared"), join(stack.repo.root, ".env"));
  await stack.start();
  expect([stack.read(".env"), readFileSync(join(outside, "shared"), "utf8")]).toEqual([WRITTEN, "MINE=1\n"]);
  await stack.remove();
  expect(readlinkSync(join(stack.repo.root, ".env"))).toBe(join(outside, "shared"));
});

test("a folder that leads out of the checkout is refused", async () => {
  const outside = scratch();
  const stack = await prepare("envFiles: [{ path: api/.env }]");
  symlinkSync(outside, join(stack.repo.root, "api"));
  expect((await stack.failure()).finding).toMatchObject({ message: "`api` leads out of the checkout.", line: 2 });
  expect(readdirSync(outside)).toEqual([]);
});
