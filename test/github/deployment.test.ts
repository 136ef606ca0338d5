import { expect, test } from "vitest";
import { endDeployments, publishDeployment } from "../../src/github/deployment.js";
import { readPullRequest } from "../../src/github/pull-request.js";
import { connected } from "../support/github/client.js";
import { FORBIDDEN } from "../support/github/server.js";

const target = { environment: "preview/pr-42", stackId: "shop-pr-42" };
const preview = { sha: "a".repeat(40), url: "https://pr-42.example.com" };
const states = ({ deployments }) => deployments.map(({ statuses }) => statuses.map(({ state }) => state).join());

test("a deployment replaces the stack's last one and ends with it, and others' are left alone", async () => {
  const { github, client } = await connected();
  await publishDeployment(client, { ...target, stackId: "another" }, preview);
  await publishDeployment(client, target, preview);
  expect(await publishDeployment(client, target, preview)).toEqual({});
  expect(states(github)).toEqual(["success", "success,inactive", "success"]);
  expect(github.deployments[2].statuses[0].environment_url).toBe(preview.url);

  await endDeployments(client, target, "The pull request was closed");
  await endDeployments(client, target, "Once more");
  expect(states(github)).toEqual(["success", "success,inactive", "success,inactive"]);
});

test("without the permission there is a notice that names it", async () => {
  const { github, client } = await connected();
  github.fault("deployment", FORBIDDEN);
  expect((await publishDeployment(client, target, preview)).notice).toContain("`deployments: write`");
});

test("a pull request's state, head and labels are read as they are now", async () => {
  const { github, client } = await connected();
  const side = { sha: preview.sha, ref: "main" };
  github.pulls.set(42, {
    number: 42,
    state: "closed",
    labels: [{ name: "preview" }],
    head: { ...side, repo: { full_name: "outsider/shop" } },
    base: side,
  });
  expect(await readPullRequest(client, 42)).toMatchObject({ open: false, labels: ["preview"], head: side, fork: true });
});
