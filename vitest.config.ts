import { defineConfig } from "vitest/config";
import { LongestFirst } from "./test/harness/longest-first.ts";

export default defineConfig({
  test: {
    include: ["{libs,services,deploy,test}/**/*.test.ts"],
    globalSetup: "test/harness/global-setup.ts",
    setupFiles: "test/harness/file-setup.ts",
    // Each worker runs whole sites, with their servers and often a browser.
    maxWorkers: 3,
    sequence: { sequencer: LongestFirst },
    // Loading the services anew for each file would take longer than most files do.
    isolate: false,
    testTimeout: 60_000,
    hookTimeout: 180_000,
    teardownTimeout: 60_000,
    expect: { poll: { timeout: 30_000 } },
  },
});
