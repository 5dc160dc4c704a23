import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/global-setup.ts",
    setupFiles: "test/support/setup.ts",
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // Tests spend much of their time waiting on sockets and timers, so even two cores are worth three workers.
    maxWorkers: 3,
    expect: { requireAssertions: true, poll: { timeout: 20_000, interval: 20 } },
    onConsoleLog(log) {
      throw new Error(`Stray console output: ${log}`);
    },
  },
});
