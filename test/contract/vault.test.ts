import { createCipheriv, createHash, createHmac } from "node:crypto";
import { chmodSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { envctl } from "../support/commands.js";
import { repository, scratch, writeFiles } from "../support/repository.js";
import { testOnPosix } from "./support.js";

const sha256 = (text) => createHash("sha256").update(text).digest("hex");
const REMOTE = "https://example.com/acme/shop.git";
const PROJECTS = ".envctl/vault/projects";
const DERIVED = `${PROJECTS}/shop--tmp_${sha256(REMOTE).slice(0, 12)}`;
const ID = "prj_00112233aabbccdd";
const CONFIG = ".config/envctl/config.json";

/** A repository, and a home folder with these files. */
function laptop(homeFiles, { remote = REMOTE, contract = "variables: { STAGE: { sensitive: false } }" } = {}) {
  const repo = repository({ ".envctl.yaml": contract });
  if (remote) repo.git("remote", "add", "origin", remote);
  const home = scratch();
  writeFiles(home, homeFiles);
  const run = (args, env) => envctl(args, { cwd: repo.root, env: { HOME: home, ...env } });
  const check = async (env, ...args) => (await run(["check", "--json", ...args], env)).json();
  return { repo, home, run, check, stage: async (...args) => (await check(...args)).data.report.values.STAGE };
}

const state = (fields) =>
  JSON.stringify({
    version: 2,
    project_id: ID,
    project_slug: "bakery",
    project_key: "bakery",
    repo_root: "/srv",
    ...fields,
  });

describe("profiles", () => {
  const files = {
    [CONFIG]: '{ "default_profile": "cfg", "schema_filename": "x.yaml" }',
    [`${DERIVED}/values.env`]: "STAGE=local\n",
    ...Object.fromEntries(["cfg", "var", "flag"].map((name) => [`${DERIVED}/profiles/${name}.env`, `STAGE=${name}\n`])),
  };

  test("the flag beats the variable, which beats the config, and an empty variable is unset", async () => {
    const { stage } = laptop(files);
    expect(await stage({ ENVCTL_PROFILE: "var" }, "-p", " FLAG")).toMatchObject({
      value: "flag",
      source: "profile:flag",
    });
    expect(await stage({ ENVCTL_PROFILE: "var" })).toMatchObject({ value: "var" });
    expect(await stage({ ENVCTL_PROFILE: "", ENVCTL_RUNTIME_MODE: "" })).toMatchObject({ value: "cfg" });
    expect(await stage({ ENVCTL_PROFILE: "local" })).toMatchObject({ value: "local", source: "vault" });
  });

  test("a bad setting is an error even where it is overridden, and a trailing comma a warning", async () => {
    const check = (config) => laptop({ [CONFIG]: config }).check({ ENVCTL_RUNTIME_MODE: "ci", STAGE: "a" });
    expect((await check('{ "runtime_mode": "prod" }')).error.type).toBe("ConfigError");
    expect((await check('{ "encryption": { "enable": true } }')).error.message).toContain("Did you mean `enabled`?");
    expect((await check('{ "runtime_mode": "ci", }')).data.findings).toMatchObject([{ rule: "config-warning" }]);
  });

  test("an absent profile is an error, but empty in CI mode", async () => {
    const { check } = laptop(files);
    expect((await check({ ENVCTL_PROFILE: "nope" })).error.type).toBe("ExecutionError");
    const inCi = await check({ ENVCTL_PROFILE: "nope", ENVCTL_RUNTIME_MODE: "CI" });
    expect(inCi.data.report.missing_required).toEqual(["STAGE"]);
  });

  test("they can be listed and located", async () => {
    const { run, home } = laptop(files);
    expect((await run(["profile", "list"])).stdout).toBe("active_profile: cfg\nprofiles: cfg, flag, local, var\n");
    expect((await run(["profile", "path", "local"])).stdout).toBe(`${join(home, DERIVED, "values.env")}\n`);
    expect((await run(["vault", "path"])).stdout).toBe(`${join(home, DERIVED, "profiles/cfg.env")}\n`);
  });

  test.each([
    [{ [CONFIG]: "{" }, {}],
    [{ [CONFIG]: '{ "vault_dri": "x" }' }, {}],
    [{ [CONFIG]: '{ "encryption": { "strict": true } }' }, {}],
    [{}, { ENVCTL_PROFILE: "../up" }],
    [{}, { ENVCTL_RUNTIME_MODE: "cloud" }],
  ])("%j with %j is a ConfigError", async (home, env) => {
    expect((await laptop(home).check(env)).error.type).toBe("ConfigError");
  });
});

describe("the values file", () => {
  test("it has the Python envctl's syntax, not dotenv's", async () => {
    const contract = "variables: { A: &v { sensitive: false }, B: *v, C: *v, D: *v, E: *v }";
    const text = '# note\r\n A = a=b \r\nB=a # kept\u2028C="q\\"\\$\\n"\nno equals\nD=1\nD=\'${A}\'\nE=\nexport F=1\n';
    const { data } = await laptop({ [`${DERIVED}/values.env`]: text }, { contract }).check();
    expect(Object.values(data.report.values).map(({ value }) => value)).toEqual([
      "a=b",
      "a # kept",
      'q"$\\n',
      "a=b",
      "",
    ]);
    expect(data.report.unknown_keys).toEqual(["export F"]);
    expect(data.warnings).toMatchObject([{ kind: "empty_value" }]);
  });

  test("two stray quotes do not swallow the variables between them", async () => {
    const contract = "variables: { A: &v { sensitive: false }, B: *v }";
    const { data } = await laptop({ [`${DERIVED}/values.env`]: 'A="x\nB=y"\n' }, { contract }).check();
    expect(data.report.values).toMatchObject({ A: { value: '"x' }, B: { value: 'y"' } });
  });

  test("no line of a certificate is shown as a key", async () => {
    const text = 'A="-----BEGIN-----\nQuotedTail==\n-----END-----"\nB=-----BEGIN-----\nBareTail7==\n';
    const { run } = laptop(
      { [`${DERIVED}/values.env`]: text },
      { contract: "variables: { A: { pattern: '(?s).*END-+' }, B: }" },
    );
    const [check, show] = await Promise.all([run(["check", "--json"]), run(["vault", "show"])]);
    expect(check.json().data.report).toMatchObject({ invalid_keys: [], unknown_keys: ["(line 5)"] });
    expect(check.stdout + show.stdout).not.toContain("Tail");
  });

  test("vault show hides sensitive and undeclared values, unless asked for them raw", async () => {
    const { run } = laptop({ [`${DERIVED}/values.env`]: "STAGE=dev\nTOKEN=abcdefgh\n" });
    expect((await run(["vault", "show"])).stdout).toContain("  STAGE=dev\n  TOKEN=***\n");
    expect((await run(["vault", "show", "--raw"])).stdout).toContain("  TOKEN=abcdefgh\n");
    expect((await run(["vault", "show", "-p", "nope"])).code).toBe(1);
  });

  test("beside an app's own contract, the other apps' keys are not unknown", async () => {
    const { repo, check } = laptop({ [`${DERIVED}/values.env`]: "STAGE=dev\nWEB=1\n" });
    repo.write({ "web/.envctl.yaml": "variables: { WEB: }" });
    expect((await check({}, "-C", "web")).ok).toBe(true);
  });
});

describe("project identity", () => {
  const project = (fields, folder = `${PROJECTS}/bakery--${ID}`) => ({
    [`${folder}/state.json`]: state(fields),
    [`${folder}/values.env`]: "STAGE=found\n",
  });
  const context = async ({ check }) => (await check()).data.context;

  test("git's config binds a project", async () => {
    const setup = laptop(project({}));
    setup.repo.git("config", "envctl.projectId", ID);
    expect(await context(setup)).toMatchObject({ binding_source: "local", project_id: ID, project_slug: "bakery" });
    setup.repo.git("config", "envctl.projectId", "prj_ffffffffffffffff");
    expect((await setup.check()).error.type).toBe("ProjectDetectionError");
  });

  test("it is recovered by its remote, as git rewrites it", async () => {
    const setup = laptop(project({ git_remote: REMOTE }), { remote: "ex:acme/shop.git" });
    expect(await context(setup)).toMatchObject({ binding_source: "derived" });
    setup.repo.git("config", "url.https://example.com/.insteadOf", "ex:");
    expect(await context(setup)).toMatchObject({ binding_source: "recovered", project_id: ID });
  });

  test("without a remote, it is recovered by its key", async () => {
    const contract = "meta: { project_key: bakery }\nvariables: { STAGE: { sensitive: false } }";
    expect(await laptop(project({}), { remote: null, contract }).stage()).toMatchObject({ value: "found" });
  });

  test("two candidates, or a malformed record, are errors", async () => {
    const other = project({ git_remote: REMOTE, project_id: "prj_1" }, `${PROJECTS}/other--prj_1`);
    expect((await laptop({ ...project({ git_remote: REMOTE }), ...other }).check()).error.type).toBe(
      "ProjectDetectionError",
    );
    expect((await laptop(project({ project_slug: " " })).check()).error.type).toBe("StateError");
  });

  test("credentials in the remote are not shown", async () => {
    const { repo_remote } = await context(laptop({}, { remote: "https://token123@example.com/a.git" }));
    expect(repo_remote).toBe("https://***@example.com/a.git");
  });
});

describe("encryption", () => {
  function keyOf(byte) {
    const bytes = Buffer.alloc(32, byte);
    const bare = `${bytes.toString("base64url")}=`;
    const id = sha256(bare).slice(0, 16);
    return { bytes, bare, id, text: `ENVCTL-MASTER-KEY-V1:${id}:${bare}` };
  }

  function seal(text, { bytes, id }) {
    const iv = Buffer.alloc(16, 7);
    const cipher = createCipheriv("aes-128-cbc", bytes.subarray(16), iv);
    const signed = Buffer.concat([Buffer.from([0x80]), Buffer.alloc(8), iv, cipher.update(text), cipher.final()]);
    const token = Buffer.concat([signed, createHmac("sha256", bytes.subarray(0, 16)).update(signed).digest()]);
    return `ENVCTL-VAULT-V1:${id}:${token.toString("base64url")}\n`;
  }

  const key = keyOf(251);
  const sealed = { [`${DERIVED}/values.env`]: seal("STAGE=sealed\n", key) };
  const keyFile = { [`${DERIVED}/master.key`]: `${key.text}\n` };
  const enabled = { [CONFIG]: '{ "encryption": { "enabled": true } }' };

  test("the key file, or the variable alone, decrypts", async () => {
    expect((await laptop({ ...sealed, ...keyFile, ...enabled }).stage({ ENVCTL_VAULT_KEY: "" })).value).toBe("sealed");
    expect((await laptop(sealed).stage({ ENVCTL_VAULT_KEY: key.text })).value).toBe("sealed");
  });

  test("a bare key works, with a warning", async () => {
    const { ok, data } = await laptop(sealed).check({ ENVCTL_VAULT_KEY: key.bare });
    expect([ok, data.warnings[0].kind]).toEqual([true, "legacy_master_key"]);
  });

  test.each([
    ["no key", { ...sealed, ...enabled }, "", "ExecutionError"],
    ["encryption off", { ...sealed, ...keyFile }, "", "ExecutionError"],
    ["a malformed key", sealed, key.text.slice(0, -3), "ExecutionError"],
    ["another key", sealed, keyOf(2).text, "VaultDecryptionError"],
    [
      "a forged token",
      { [`${DERIVED}/values.env`]: seal("A=1", { ...keyOf(2), id: key.id }) },
      key.text,
      "VaultDecryptionError",
    ],
  ])("%s is refused", async (_, files, variable, type) => {
    const answer = await laptop(files).check({ ENVCTL_VAULT_KEY: variable });
    expect(answer.error.type).toBe(type);
    expect(JSON.stringify(answer)).not.toContain(key.bare.slice(0, 8));
  });

  test("vault audit wants every project to have a key, and every file encrypted", async () => {
    const { run, home } = laptop({ ...sealed, ...keyFile, ...enabled });
    expect((await run(["vault", "audit"])).code).toBe(0);
    writeFiles(home, { [`${PROJECTS}/other--${ID}/profiles/dev.env`]: "A=1" });
    const stdout = expect.stringMatching(/no `master.key`[^]*dev.env` is plaintext/);
    expect(await run(["vault", "audit"])).toMatchObject({ code: 1, stdout });
  });

  testOnPosix("vault check wants a file that is encrypted and private", async () => {
    const { run, home } = laptop({ ...sealed, ...keyFile, ...enabled, [`${DERIVED}/profiles/plain.env`]: "A=1" });
    chmodSync(join(home, DERIVED, "values.env"), 0o600);
    expect((await run(["vault", "check"])).code).toBe(0);
    expect(await run(["vault", "check", "-p", "plain"])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("plaintext"),
    });
    chmodSync(join(home, DERIVED, "values.env"), 0o666);
    expect(await run(["vault", "check"])).toMatchObject({ code: 1, stderr: expect.stringContaining("chmod") });
  });
});
