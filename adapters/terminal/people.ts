import type { Access } from "#ports/chat/access.js";
import { personOn } from "#ports/chat/events.js";

export const TERMINAL = "terminal";

/** The first asks, and the others approve. */
export const ROLES = ["you", "lead", "manager"] as const;
export type Role = (typeof ROLES)[number];

/** Where an action can reach a real back end there is no role play, and the person at the terminal is never an approver. */
export function terminalAccess(rolePlay: boolean): Access {
  const [you, ...approvers] = ROLES;
  return {
    staff: [personOn(TERMINAL, you)],
    approvers: rolePlay ? approvers.map((role) => personOn(TERMINAL, role)) : [],
    channels: [],
  };
}
