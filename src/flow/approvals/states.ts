export const STATES = [
  "pending",
  "approved",
  "executing",
  "done",
  "failed",
  "unknown",
  "denied",
  "expired",
  "withdrawn",
  "stale",
] as const;
export type State = (typeof STATES)[number];

const NEXT: Record<State, readonly State[]> = {
  pending: ["approved", "denied", "expired", "withdrawn", "stale"],
  approved: ["executing", "stale"],
  executing: ["done", "failed", "unknown"],
  unknown: ["done", "failed"],
  done: [],
  failed: [],
  denied: [],
  expired: [],
  withdrawn: [],
  stale: [],
};

/** Once the database has gone back in time, any open card may turn out to have been executed. */
export function canMove(from: State, to: State, rewound = false): boolean {
  return NEXT[from].includes(to) || (rewound && OPEN.includes(from) && NEXT.executing.includes(to));
}

/** Its card still has Approve and Deny. Every other state is settled. */
export const OPEN: readonly State[] = ["pending", "approved", "executing"];

/** Something is still to happen to it, or to be found out. */
export const UNSETTLED: readonly State[] = [...OPEN, "unknown"];

/** Its money has moved, may have, or is cleared to. */
export const COMMITTED: readonly State[] = ["approved", "executing", "unknown", "done"];
