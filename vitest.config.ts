import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    // The crash test takes minutes, so it has a command of its own.
    include: [process.env.CRASH_TEST ? "test/crash/*.test.ts" : "test/!(crash)/**/*.test.ts"],
    globalSetup: "test/support/global-setup.ts",
    setupFiles: "test/support/setup.ts",
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // Tests spend much of their time waiting on sockets and timers, so even two cores are worth four workers.
    maxWorkers: 4,
    // Loading the SDKs and compiling PGlite for each file would take longer than the tests.
    isolate: false,
    expect: { requireAssertions: true, poll: { timeout: 20_000, interval: 20 } },
    onConsoleLog(log) {
      throw new Error(`Stray console output: ${log}`);
    },
  },
});
