import { setTimeout as sleep } from "node:timers/promises";
import { retry } from "@octokit/plugin-retry";
import { Octokit } from "@octokit/rest";
import * as z from "zod/mini";
import { messageOf } from "../report/failure.js";

const REQUEST_MS = 15_000;
const LONGEST_WAIT_SECONDS = 30;

export interface GitHub {
  api: Octokit;
  /** Spread into each request's parameters. */
  repo: { owner: string; repo: string };
}

/** A client that gives up within bounds: two retries after a server error, and half a minute in all for rate limits. */
export async function connect(repository: string, token: string): Promise<GitHub> {
  // Its `fetch` goes through the runner's proxy. It is loaded late because it throws on a broken event file.
  const { defaults } = await import("@actions/github/lib/utils");
  const send: unknown = defaults.request?.fetch;
  const silent = () => undefined;
  const api = new (Octokit.plugin(retry))({
    auth: token || undefined,
    baseUrl: (process.env.GITHUB_API_URL || "https://api.github.com").replace(/\/+$/, ""),
    userAgent: "wt-action",
    log: { debug: silent, info: silent, warn: silent, error: silent },
    request: {
      fetch: (url: string, init: RequestInit) =>
        (isFetch(send) ? send : fetch)(url, { ...init, signal: AbortSignal.timeout(REQUEST_MS) }),
    },
    retry: { retries: 2, retryAfterBaseValue: 400, doNotRetry: [400, 401, 403, 404, 409, 410, 422, 429, 451, 501] },
  });
  // Octokit's throttling plugin would also hold each write back for a second, which a run's one or two do not need.
  let waitedSeconds = 0;
  api.hook.wrap("request", async (request, options) => {
    for (;;) {
      try {
        return await request(options);
      } catch (error) {
        const seconds = secondsToWait(error);
        if (waitedSeconds + seconds > LONGEST_WAIT_SECONDS) throw error;
        waitedSeconds += seconds;
        await sleep(seconds * 1000);
      }
    }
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

const limitSchema = z.object({
  response: z.object({
    headers: z.object({
      "retry-after": z.optional(z.coerce.number()),
      "x-ratelimit-remaining": z.optional(z.coerce.number()),
      "x-ratelimit-reset": z.optional(z.coerce.number()),
    }),
  }),
});

/** Infinite unless this is a rate limit that says when it ends. */
function secondsToWait(error: unknown): number {
  const headers = isRateLimit(error) ? limitSchema.safeParse(error).data?.response.headers : undefined;
  const reset = headers?.["x-ratelimit-remaining"] === 0 ? headers["x-ratelimit-reset"] : undefined;
  return Math.max(1, headers?.["retry-after"] ?? (reset ?? Infinity) - Date.now() / 1000 + 1);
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
