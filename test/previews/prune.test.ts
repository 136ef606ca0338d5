import { setTimeout as sleep } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { wtAction } from "../support/commands.js";
import { describeWithDocker, docker } from "../support/docker.js";
import { TOKEN } from "../support/github/server.js";
import { repository, writeFiles } from "../support/repository.js";
import { app, previewed, remains as labelled, visit, WEB } from "./fixtures.js";

const SLOW = { timeout: 400_000 };

describeWithDocker("prune", () => {
  test("removes what is closed or expired, and keeps all that it cannot be sure of", SLOW, async () => {
    const [site, other] = [await previewed(), await previewed()];
    const [closed, expired, open, foreign] = [site.open(1), site.open(2), site.open(3), other.open(1)];
    await Promise.all([closed.deploy(), expired.deploy({ ttl: "1s" }), open.deploy(), foreign.deploy({ ttl: "1s" })]);
    await sleep(1000);
    closed.pull.state = "closed";
    const up = () => [1, 2, 3].filter((number) => site.remains(`wt-action.pr=${number}`).length > 0);

    const { root } = repository();
    const env = { GITHUB_REPOSITORY: site.github.repository, GITHUB_API_URL: site.github.url, GITHUB_TOKEN: TOKEN };
    const dry = await wtAction(["prune", "--dry-run", "--json"], { cwd: root, env });
    expect(
      dry
        .json()
        .data.stacks.map(({ pr, reason }) => `${pr}: ${reason}`)
        .sort(),
    ).toEqual(["1: the pull request is closed", "2: it expired"]);
    expect(await wtAction(["prune"], { cwd: root, env })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("--yes"),
    });
    expect(up()).toEqual([1, 2, 3]);

    site.github.fault(/pulls\/get/, { status: 403, times: 3 });
    expect((await site.prune()).annotations.map(({ message }) => message).join()).toContain(
      "whether pull request 1 is closed",
    );
    expect(up()).toEqual([1, 3]);
    expect(expired.comment()).toContain("ended · it expired");

    expect((await wtAction(["prune", "--yes"], { cwd: root, env })).code).toBe(0);
    expect(up()).toEqual([3]);
    expect(other.remains()).not.toEqual([]);
  });

  test("leaves alone a preview that another job is still starting", SLOW, async () => {
    const site = await previewed(app(`${WEB}hooks:\n  ready: until [ -e go ]; do sleep 0.1; done\n`));
    const job = site.open(1).job();
    const main = job.begin(site.inputs);
    await vi.waitFor(() => expect(main.output.stdout).toContain("web is ready"), 200_000);
    expect((await site.prune()).log).toContain("nothing to prune");
    writeFiles(job.workspace, { go: "" });
    expect(await visit((await main.done).outputs["preview-url"])).toMatchObject({ page: "pr 1" });
  });

  const STACK =
    "databases:\n  main: { migrate: sql }\nservices:\n  web: { build: ., port: 3000, health: /, volumes: [/data] }\n";
  const DOCKERFILE = 'FROM node:24-alpine\nWORKDIR /app\nCOPY . .\nCMD ["node", "server.cjs"]\n';
  const FILES = { ...app(STACK), Dockerfile: DOCKERFILE, "sql/1.sql": "CREATE TABLE a (id int); SELECT pg_sleep(1);" };

  /** Kills a start once it says `stage`. Its post step never runs, as when the runner dies. */
  async function killAt(site, pr, stage) {
    const main = pr.job().begin(site.inputs);
    if (stage === "publishing") site.github.fault(/pulls\/get/, { times: 1, before: () => main.child.kill("SIGKILL") });
    else main.child.stdout.on("data", () => main.output.stdout.includes(stage) && main.child.kill("SIGKILL"));
    const { signal, state } = await main.done;
    expect(signal).toBe("SIGKILL");
    await expect.poll(() => labelled(`wt-action.lease.v1=${state.instance_v1}`), { timeout: 60_000 }).toEqual([]);
  }

  test("leaves nothing of starts that were killed, at whatever stage", SLOW, async () => {
    const site = await previewed(FILES);
    const stages = ["Starting main", "Building web", "Migrating main", "Starting web", "publishing"];
    for (const [index, stage] of stages.entries()) await killAt(site, site.open(index + 1), stage);
    expect(site.remains()).not.toEqual([]);

    expect((await site.prune()).code).toBe(0);
    expect(site.remains()).toEqual([]);
    expect(labelled(`wt-action.postgres.repository=${site.github.repository}`)).toEqual([]);
    expect(docker("exec", "wt-action-caddy", "cat", "/data/config/caddy/autosave.json")).not.toContain(site.name);
  });

  test("is not needed after a rerun, which removes what a killed start left", SLOW, async () => {
    const site = await previewed(FILES);
    const pr = site.open(1);
    await killAt(site, pr, "Starting web");
    const left = site.remains();
    expect(await visit((await pr.deploy()).url)).toMatchObject({ page: "pr 1" });
    expect(site.remains().filter((id) => left.includes(id))).toEqual([]);
  });
});
