import { defineConfig } from "vitest/config";

export default defineConfig({
  // The workflow parser ships source maps without their sources, and Vite warns of each.
  logLevel: "error",
  test: {
    include: ["test/**/*.test.ts"],
    // Most tests start real processes or containers, on machines that may be busy.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    server: { deps: { inline: ["@actions/workflow-parser"] } },
  },
});
