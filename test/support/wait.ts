import { setTimeout as sleep } from "node:timers/promises";

/** Waits for `probe` to give something truthy, and returns it. */
export async function until(what, probe, ms = 30_000) {
  for (const end = Date.now() + ms; Date.now() < end; await sleep(15)) {
    const found = await probe();
    if (found) return found;
  }
  throw new Error(`Gave up waiting for ${what}`);
}

/** A promise that a test resolves when it chooses. */
export function gate() {
  let open;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return Object.assign(opened, { open });
}
