import { execFileSync, spawnSync } from "node:child_process";
import { describe, test } from "vitest";

export const hasDocker = spawnSync("docker", ["version"], { stdio: "ignore", timeout: 20_000 }).status === 0;

/** A suite that needs something the machine may lack. It is skipped loudly, and fails under WT_TEST_REQUIRE_ALL. */
export function describeWith(need, present, name, body) {
  if (present) return describe(name, body);
  if (process.env.WT_TEST_REQUIRE_ALL) {
    return test(name, () => {
      throw new Error(`These tests need ${need}.`);
    });
  }
  process.stderr.write(`NOT RUN, for lack of ${need}: ${name}\n`);
  return describe.skip(name, body);
}

export const describeWithDocker = (name, body) => describeWith("a Docker engine", hasDocker, name, body);

export function docker(...args) {
  return execFileSync("docker", args, { encoding: "utf8", stdio: "pipe" }).trim();
}
