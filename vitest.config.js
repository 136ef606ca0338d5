import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // Most tests start real processes or containers, on machines that may be busy.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    server: { deps: { inline: ["@actions/workflow-parser"] } },
  },
});
