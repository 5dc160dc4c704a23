import { setTimeout as sleep } from "node:timers/promises";

/** Waits for `probe` to give something truthy, and returns it. */
export async function until(what, probe, ms = 30_000) {
  for (const end = Date.now() + ms; Date.now() < end; await sleep(15)) {
    const found = await probe();
    if (found) return found;
  }
  throw new Error(`Gave up waiting for ${what}`);
}

/** Waits until this process is mostly waiting too, or for half a second. */
async function lull() {
  for (const end = Date.now() + 500; Date.now() < end; ) {
    const before = performance.eventLoopUtilization();
    await sleep(4);
    if (performance.eventLoopUtilization(before).utilization < 0.5) return;
  }
}

/** As `until`, for a probe that is costly. It keeps out of the way of the work that it waits for, and asks ever less often. */
export function untilSettled(what, probe) {
  const began = Date.now();
  return until(what, async () => {
    await sleep(Math.min((Date.now() - began) / 10, 100));
    await lull();
    return probe();
  });
}

/** A promise that a test resolves when it chooses. */
export function gate() {
  let open;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return Object.assign(opened, { open });
}
