import * as z from "zod/mini";
import { isRefusal, whyFailed, type GitHub } from "./client.js";

const TASK = "deploy:wt-action";
const LONGEST_DESCRIPTION = 140;

const payloadSchema = z.object({ version: z.literal(1), stack: z.string() });

export interface Target {
  /** The name that GitHub shows. Give each pull request and key its own. */
  environment: string;
  stackId: string;
}

/** A deployment is a nicety, so its failure is only something to tell the user. */
export interface Outcome {
  notice?: string;
}

/** Gives the pull request its "View deployment" button, and retires the stack's earlier deployments. */
export function publishDeployment(
  github: GitHub,
  target: Target,
  preview: { sha: string; url: string; logUrl?: string },
): Promise<Outcome> {
  return attempt(async () => {
    const earlier = await ownDeployments(github, target);
    const { data } = await github.api.repos.createDeployment({
      ...github.repo,
      ref: preview.sha,
      task: TASK,
      environment: target.environment,
      payload: { version: 1, stack: target.stackId },
      // The defaults would merge the default branch into the ref, and wait for every check, this job included.
      auto_merge: false,
      required_contexts: [],
      transient_environment: true,
      production_environment: false,
      request: { retries: 0 },
    });
    if (!("id" in data)) throw new Error(data.message);
    await github.api.repos.createDeploymentStatus({
      ...github.repo,
      deployment_id: data.id,
      state: "success",
      environment_url: preview.url,
      log_url: preview.logUrl,
      auto_inactive: false,
    });
    await deactivate(github, earlier, "Replaced by a newer commit");
  });
}

export function endDeployments(github: GitHub, target: Target, reason: string): Promise<Outcome> {
  return attempt(async () => deactivate(github, await ownDeployments(github, target), reason));
}

/** Newest first. */
async function ownDeployments(github: GitHub, { environment, stackId }: Target): Promise<number[]> {
  const { data } = await github.api.repos.listDeployments({ ...github.repo, environment, task: TASK, per_page: 100 });
  const own = data.filter(({ payload }) => payloadSchema.safeParse(payload).data?.stack === stackId);
  return own.map(({ id }) => id).sort((a, b) => b - a);
}

/** GitHub never retires a transient deployment itself. Those before an inactive one were retired along with it. */
async function deactivate(github: GitHub, newestFirst: readonly number[], reason: string): Promise<void> {
  const live: number[] = [];
  for (const id of newestFirst) {
    const { data } = await github.api.repos.listDeploymentStatuses({ ...github.repo, deployment_id: id, per_page: 1 });
    if (data[0]?.state === "inactive") break;
    live.unshift(id);
  }
  for (const id of live) {
    await github.api.repos.createDeploymentStatus({
      ...github.repo,
      deployment_id: id,
      state: "inactive",
      description: reason.slice(0, LONGEST_DESCRIPTION),
    });
  }
}

async function attempt(work: () => Promise<void>): Promise<Outcome> {
  try {
    await work();
    return {};
  } catch (error) {
    const advice = isRefusal(error) ? ' Give the job `deployments: write` for a "View deployment" button.' : "";
    return { notice: `The deployment was not recorded: ${whyFailed(error)}.${advice}` };
  }
}
