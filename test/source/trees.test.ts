import { existsSync, readFileSync, symlinkSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { openBase } from "../../src/source/commit.js";
import { gitConfig } from "../../src/source/git.js";
import { matcher } from "../../src/source/glob.js";
import { openProject } from "../../src/source/project.js";
import { readText } from "../../src/source/text.js";
import { testWithLinks } from "../contract/support.js";
import { repository, scratch, writeFiles } from "../support/repository.js";

const textOf = async (tree, file) => (await readText(tree, file))?.text;
const problemOf = async (tree, file) => (await readText(tree, file))?.problems[0]?.message;

test("the project is the git root, unless a folder is named", async () => {
  const { root } = repository({ "apps/web/a": "" });
  expect(await openProject(join(root, "apps"))).toMatchObject({ root, directory: "", git: true });
  expect(await openProject(join(root, "apps"), "web")).toMatchObject({ root, directory: "apps/web" });
  await expect(openProject(root, "absent")).rejects.toThrow("`absent` is not a folder");
});

test("a linked worktree is a project of its own, with the repository's config", async () => {
  const repo = repository({ a: "" });
  repo.git("remote", "add", "origin", "https://example.com/a#b.git");
  const root = join(scratch(), "feature");
  repo.git("worktree", "add", "-q", root);
  expect(await openProject(root)).toMatchObject({ root, git: true });
  expect(gitConfig(root, "remote.origin.url")).toBe("https://example.com/a#b.git");
});

test("the listing has new files, and neither deleted nor ignored ones", async () => {
  const repo = repository({ ".gitignore": ".env\n", kept: "", gone: "" });
  repo.write({ gone: null, "né w": "", ".env": "A=1" });
  const { tree } = await openProject(repo.root);
  expect(await tree.list()).toEqual([".gitignore", "kept", "né w"]);
  expect(await textOf(tree, ".env")).toBe("A=1");
});

test("a folder without git is listed as git would list it", async () => {
  const root = scratch();
  writeFiles(root, {
    ".gitignore": "*.log\n!keep.log\n/out/\n",
    "a/x.log": "",
    "a/keep.log": "",
    "a/out/b": "",
    "out/b": "",
  });
  const { tree, git } = await openProject(root);
  expect(git).toBe(false);
  expect(await tree.list()).toEqual([".gitignore", "a/keep.log", "a/out/b"]);
});

test("a code page other than Windows-1252 gets a warning", async () => {
  const { root } = repository({
    gbk: Buffer.from("b7e6bac4b9e3", "hex"),
    western: Buffer.from("cr\xe9\xe9e", "latin1"),
  });
  const { tree } = await openProject(root);
  expect(await problemOf(tree, "gbk")).toContain("may be misread");
  expect(await problemOf(tree, "western")).toBeUndefined();
});

test("a file past the size limit is refused, in the working tree and in a commit", async () => {
  const repo = repository({ big: "x".repeat(5 * 1024 * 1024) });
  expect(await problemOf((await openProject(repo.root)).tree, "big")).toContain("limit of 4 MiB");
  repo.commit({ big: "x" });
  const base = await openBase(await openProject(repo.root), "HEAD~1");
  expect(await problemOf(base.tree, "big")).toContain("limit of 4 MiB");
});

describe.each(["working tree", "commit"])("in a %s", (side) => {
  testWithLinks("links are followed inside the repository, and nothing leads out of it", async () => {
    const repo = repository({ "real/file": "inside" });
    writeFiles(join(repo.root, ".."), { private: "outside" });
    const links = {
      folder: "real",
      up: "../private",
      parent: "..",
      absolute: join(repo.root, "../private"),
      config: ".git/config",
      loop: "loop",
    };
    for (const [name, target] of Object.entries(links)) symlinkSync(target, join(repo.root, name));
    repo.git("config", "core.symlinks", "true");
    repo.commit();
    const project = await openProject(repo.root);
    const { tree } = side === "commit" ? await openBase(project, "HEAD") : project;

    expect(await textOf(tree, "folder/file")).toBe("inside");
    expect(await tree.list()).toEqual(["real/file"]);
    for (const path of ["up", "parent/private", "absolute", "config", "../private", ".git/config", links.absolute]) {
      expect(await problemOf(tree, path), path).toContain("outside the repository");
      expect(await tree.kind(path), path).toBeUndefined();
    }
    expect(await problemOf(tree, "loop")).toContain("never reaches a file");
  });
});

describe("a base", () => {
  testWithLinks("differs from the working tree in committed, unsaved, new and linked files only", async () => {
    const repo = repository({ same: "1", touched: "1", committed: "1", edited: "1", "old/gone": "1" });
    symlinkSync("edited", join(repo.root, "link"));
    repo.git("config", "core.symlinks", "true");
    const sha = repo.commit();
    repo.commit({ committed: "2", "old/gone": null });
    repo.write({ edited: "2", "new/file": "2" });
    utimesSync(join(repo.root, "touched"), 1, 1);
    const index = readFileSync(join(repo.root, ".git/index"));

    const base = await openBase(await openProject(repo.root), sha);
    expect([...base.changed].sort()).toEqual(["committed", "edited", "link", "new/file", "old/gone"]);
    for (const file of await base.tree.list()) expect(await textOf(base.tree, file), file).toBe("1");
    expect(await base.tree.list()).toHaveLength(6);
    expect([await base.tree.kind("old"), await base.tree.kind("new"), await base.tree.read("new/file")]).toEqual([
      "directory",
      undefined,
      undefined,
    ]);
    expect(readFileSync(join(repo.root, ".git/index"))).toEqual(index);
  });

  test("is undefined when the clone lacks it", async () => {
    const project = await openProject(repository().root);
    for (const ref of ["absent", "1".repeat(40), "--all"]) expect(await openBase(project, ref)).toBeUndefined();
  });

  test("is opened without running the programs that the repository's config names", async () => {
    const repo = repository({ ".gitattributes": "* filter=mark\n", file: "1" });
    const marker = join(scratch(), "ran");
    for (const key of ["filter.mark.clean", "filter.mark.process", "core.fsmonitor"])
      repo.git("config", key, `touch '${marker}'; cat`);
    repo.git("config", "filter.mark.required", "true");
    // An index older than its entries makes git compare their content.
    utimesSync(join(repo.root, ".git/index"), 1, 1);
    const base = await openBase(await openProject(repo.root), "HEAD");
    expect([...base.changed]).toEqual([]);
    expect(existsSync(marker)).toBe(false);
  });
});

test("globs match dotfiles and round brackets, and `!` takes away", () => {
  const matches = matcher(["./app/(shop)/**", "*.{yml,yaml}", "!secret.yml"]);
  const paths = ["app/(shop)/.env", ".a.yml", "app/shop/a", "secret.yml", "a/b.yml"];
  expect(paths.filter(matches)).toEqual(["app/(shop)/.env", ".a.yml"]);
});

test.each([
  ["**/*.env", ["a.env", "x/y/.b.env"], ["a.envs"]],
  ["src/**/gen/*", ["src/gen/a", "src/x/gen/y/gen/a"], ["src/gen/a/b", "gen/a"]],
  ["k8s/{web,api{,-v2}}.y?ml", ["k8s/web.yaml", "k8s/api-v2.yaml"], ["k8s/db.yaml", "k8s/api.yml"]],
  ["[a-c][!0-9]", ["bx"], ["b1", "dx"]],
  ["app/[id]/**", ["app/[id]/page.ts"], ["app/other/page.ts"]],
  ["a\\*", ["a*"], ["ab"]],
])("the glob %s matches what a shell's would", (glob, matching, others) => {
  expect([...matching, ...others].filter(matcher([glob]))).toEqual(matching);
});

test("a glob that is built to backtrack or to multiply still gets an answer", () => {
  const globs = [`${"*a".repeat(50)}b`, `${"**/a/".repeat(50)}b`, "{a,b}".repeat(100)];
  expect(["a".repeat(250), "a/".repeat(200)].filter(matcher(globs))).toEqual([]);
});
