import { onTestFinished, vi } from "vitest";
import { startGitHub, TOKEN } from "./server.js";

/** The stand-in, and the product's own client connected to it. */
export async function connected(options) {
  const github = await startGitHub(options);
  vi.stubEnv("GITHUB_API_URL", github.url);
  onTestFinished(() => vi.unstubAllEnvs());
  const { connect } = await import("../../../src/github/client.js");
  return { github, client: await connect(github.repository, TOKEN) };
}
