/** Sliding-window rate limits. Gives a function that counts a call, and returns how many ms it is too early, or 0. */
export function rateLimiter() {
  const windows = new Map();
  return (bucket, most, perMs) => {
    const recent = (windows.get(bucket) ?? []).filter((at) => at > performance.now() - perMs);
    const wait = recent.length >= most ? recent[0] + perMs - performance.now() + 1 : 0;
    windows.set(bucket, wait ? recent : [...recent, performance.now()]);
    return wait;
  };
}

/** Faults that a test has asked for. Each is used by the first call that it fits. */
export function faultList() {
  const faults = [];
  return {
    add: (name, fault) => faults.push({ name, ...fault }),
    take(name, args) {
      const index = faults.findIndex((fault) => fault.name === name && (fault.when?.(args) ?? true));
      return index < 0 ? undefined : faults.splice(index, 1)[0];
    },
    takeUnused: () => faults.splice(0).map(({ name }) => `Unused fault for ${name}`),
  };
}
