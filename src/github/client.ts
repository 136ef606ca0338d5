import { retry } from "@octokit/plugin-retry";
import { throttling } from "@octokit/plugin-throttling";
import { Octokit } from "@octokit/rest";
import { messageOf } from "../report/failure.js";

const REQUEST_MS = 15_000;
const LONGEST_WAIT_SECONDS = 30;

export interface GitHub {
  api: Octokit;
  /** Spread into each request's parameters. */
  repo: { owner: string; repo: string };
}

/** A client that gives up within bounds: two retries after a server error, and one short wait for a rate limit. */
export async function connect(repository: string, token: string): Promise<GitHub> {
  // These follow GITHUB_API_URL and the runner's proxy. The module reads the event file as it loads.
  const { defaults } = await import("@actions/github/lib/utils");
  const send: unknown = defaults.request?.fetch;
  const waitOnce = (seconds: number, _request: unknown, _api: unknown, retries: number) =>
    retries === 0 && seconds <= LONGEST_WAIT_SECONDS;
  const silent = () => undefined;
  const api = new (Octokit.plugin(retry, throttling))({
    auth: token || undefined,
    baseUrl: defaults.baseUrl?.replace(/\/+$/, ""),
    userAgent: "wt-action",
    log: { debug: silent, info: silent, warn: silent, error: silent },
    request: {
      fetch: (url: string, init: RequestInit) =>
        (isFetch(send) ? send : fetch)(url, { ...init, signal: AbortSignal.timeout(REQUEST_MS) }),
    },
    retry: { retries: 2, retryAfterBaseValue: 400, doNotRetry: [400, 401, 403, 404, 409, 410, 422, 429, 451, 501] },
    throttle: { onRateLimit: waitOnce, onSecondaryRateLimit: waitOnce },
  });
  const [owner = "", repo = ""] = repository.split("/");
  return { api, repo: { owner, repo } };
}

function isFetch(value: unknown): value is typeof fetch {
  return typeof value === "function";
}

/** The HTTP status of a failed request. A network failure counts as 500. */
export function statusOf(error: unknown): number | undefined {
  return error instanceof Error && "status" in error && typeof error.status === "number" ? error.status : undefined;
}

function isRateLimit(error: unknown): boolean {
  return statusOf(error) === 429 || (statusOf(error) === 403 && /rate limit/i.test(messageOf(error)));
}

/** The token may not do this. GitHub hides what a token may not read behind a 404. */
export function isRefusal(error: unknown): boolean {
  return [401, 403, 404].includes(statusOf(error) ?? 0) && !isRateLimit(error);
}

/** Why a request failed, as a phrase. */
export function whyFailed(error: unknown): string {
  if (isRateLimit(error)) return "GitHub's rate limit is used up";
  // A proxy's error may be a whole HTML page.
  const message = messageOf(error)
    .replace(/ - https?:\S+$|\n.*/s, "")
    .slice(0, 200);
  const isAnswer = error instanceof Error && "response" in error && error.response !== undefined;
  return isAnswer ? `GitHub answered ${statusOf(error) ?? ""} (${message})` : `GitHub did not answer (${message})`;
}
