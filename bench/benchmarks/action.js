import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { basename, join } from "node:path";
import { startGitHub } from "../../examples/demo/github.js";
import { checkOut, createJob } from "../../examples/demo/runner.js";
import { environment, execute } from "../command.js";
import { appFiles, composeFileOf, IMAGES, pullRequestFiles } from "../inputs/app.js";
import { writeFiles } from "../inputs/repository.js";
import { verdict } from "../print.js";

const MOST_REQUESTS = 6;

export const action = {
  title: "the whole action step: Postgres, Redis, a migration and an app",
  target: 0.8,
  megabytes: 200,
  rounds: 7,
  needsDocker: true,
  async prepare({ folder, scale, withPeers, defer }) {
    for (const image of Object.values(IMAGES)) {
      await execute(["docker", "image", "inspect", image], {}).catch(() => execute(["docker", "pull", image], {}));
    }
    const requests = [];
    return {
      baseline: compose(folder, "1s"),
      subject: await mainStep({ folder, scale, defer }, requests),
      peers: withPeers ? [compose(folder, "100ms"), testcontainers(folder)] : [],
      notes: () => [`${verdict("GitHub", requests.length, MOST_REQUESTS, "requests")} (${requests.join(", ")})`],
    };
  },
};

/** `requests` is left holding those of the last run, its post step included. */
async function mainStep({ folder, scale, defer }, requests) {
  const workspace = join(folder, "workspace");
  const base = writeFiles(join(folder, "base"), appFiles(scale));
  const event = checkOut(workspace, base, writeFiles(join(folder, "change"), pullRequestFiles(scale)));
  const github = await startGitHub();
  const count = ({ request }) => requests.push(`${request.method} ${basename(request.url.split("?")[0])}`);
  subscribe("http.server.request.start", count);
  defer(() => unsubscribe("http.server.request.start", count));
  defer(github.close);

  let job;
  return {
    name: "the action's main step",
    async run(more) {
      const log = [];
      const env = { ...environment(folder), ...more };
      requests.length = github.comments.length = 0;
      job = createJob({
        workspace,
        temp: join(folder, "temp"),
        event,
        api: github.url,
        env,
        log: (it) => log.push(it),
      });
      const { code, outputs } = await job.main();
      if (code !== 0 || !outputs["preview-url"] || !outputs["comment-url"]) throw new Error(log.join("\n"));
    },
    after: () => job.post(),
  };
}

function compose(folder, interval) {
  const project = `wt-bench-${process.pid}-${interval}`;
  writeFiles(folder, [[`${project}.yaml`, composeFileOf(interval)]]);
  const docker = (...args) =>
    execute(["docker", "compose", "--project-name", project, "--file", `${project}.yaml`, ...args], { cwd: folder });
  return {
    name: `docker compose up --wait, probing every ${interval}`,
    run: () => docker("up", "--wait"),
    after: () => docker("down", "--volumes", "--timeout", "1"),
  };
}

function testcontainers(folder) {
  const label = `wt-bench=${process.pid}`;
  const script = join(import.meta.dirname, "../testcontainers.js");
  // Ryuk would be a third container, which neither the action nor Compose starts.
  const env = { ...environment(folder), TESTCONTAINERS_RYUK_DISABLED: "true" };
  return {
    name: "testcontainers' defaults, the two servers",
    run: (more) => execute([process.execPath, script, label], { env: { ...env, ...more } }),
    async after() {
      const ids = (await execute(["docker", "ps", "--all", "--quiet", "--filter", `label=${label}`], {})).match(/\w+/g);
      if (ids) await execute(["docker", "rm", "--force", "--volumes", ...ids], {});
    },
  };
}
