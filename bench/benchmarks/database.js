import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { environment, execute, WT_ACTION } from "../command.js";
import { createRepository } from "../inputs/repository.js";
import { migrationFiles, seedOf } from "../inputs/schema.js";
import { median } from "../measure.js";

const STACK = "version: 1\ndatabases:\n  main: { migrate: db/migrations, seed: db/seed.sql }\n";

export const database = {
  title: "a further PR's database on a shared server, 200 migrations and 100,000 rows",
  target: 0.2,
  rounds: 9,
  needsDocker: true,
  async prepare({ folder, scale, defer }) {
    const files = [
      ["wt.stack.yaml", STACK],
      ["db/seed.sql", seedOf(100_000 * scale)],
      ...migrationFiles(1, 200 * scale),
    ];
    const cwd = createRepository(join(folder, "app"), files, [["README.md", "A change.\n"]]);
    const env = { ...environment(folder), WT_POSTGRES_URL: await startServer(defer) };
    const wtAction = (args, more) => execute([process.execPath, WT_ACTION, ...args], { cwd, env: { ...env, ...more } });

    const up = (name, ...args) => {
      const readyMs = [];
      return {
        name,
        readyMs,
        async run(more) {
          const { data } = JSON.parse(await wtAction(["up", "--json", "--pr", "2", ...args], more));
          readyMs.push(data.stack.readyMs);
        },
        after: () => wtAction(["down", "--pr", "2"]),
      };
    };
    // The first PR builds the template.
    await wtAction(["up", "--pr", "1", "--base", "main"]);
    const baseline = up("wt-action up, migrating and seeding afresh");
    const subject = up("wt-action up --base main, from the template", "--base", "main");
    const notes = () => {
      const ratio = median(subject.readyMs.map((ms, run) => ms / baseline.readyMs[run]));
      const times = `${median(subject.readyMs)} ms against ${median(baseline.readyMs)} ms`;
      return [`the database alone, without Node's start and the checks: ${times}, ${ratio.toFixed(2)} x`];
    };
    return { baseline, subject, notes };
  },
};

/** With the image's own settings, so on disk and with `fsync`. */
async function startServer(defer) {
  const docker = async (...args) => (await execute(["docker", ...args], {})).trim();
  const options = ["--detach", "--env", "POSTGRES_PASSWORD=bench", "--publish", "127.0.0.1::5432"];
  const id = await docker("run", ...options, "postgres:17-alpine");
  defer(() => docker("rm", "--force", "--volumes", id));
  for (let tries = 0; tries < 300; tries++) {
    const answer = await docker("exec", id, "pg_isready", "--host", "127.0.0.1").catch(() => undefined);
    if (answer) return `postgresql://postgres:bench@${await docker("port", id, "5432")}/postgres`;
    await sleep(200);
  }
  throw new Error("Postgres did not start within a minute.");
}
