import { and, eq, lte, sql } from "drizzle-orm";
import type { Db } from "../db/database.js";
import { withIds } from "../lib/log.js";
import { commit } from "../queue/commit.js";
import { leaseFor } from "../queue/job.js";
import type { Lease } from "../queue/leases.js";
import type { Services } from "../services.js";
import { nextClick } from "./clicks.js";
import { decide } from "./decide.js";
import { carryOut } from "./execute.js";
import { type Approval, loadApproval } from "./records.js";
import { remind } from "./summon.js";
import { approvals } from "./tables.js";
import { transition } from "./transition.js";

async function hasCome(db: Db, id: string, time: "dueAt" | "expiresAt"): Promise<boolean> {
  return (await db.$count(approvals, and(eq(approvals.id, id), lte(approvals[time], sql`now()`)))) > 0;
}

/** Does the next thing that is due. Gives `undefined` if there is none. */
async function step(services: Services, lease: Lease, approval: Approval): Promise<Approval | undefined> {
  const { db } = services;
  const running = approval.state === "approved" || approval.state === "executing";
  if (running && (await hasCome(db, approval.id, "dueAt"))) return carryOut(services, lease, approval);

  // Clicks count in the order in which they came, and as of then: one made in time is not lost to a slow worker.
  const click = await nextClick(db, approval.id);
  if (approval.state === "pending") {
    const late = click ? click.receivedAt > approval.expiresAt : await hasCome(db, approval.id, "expiresAt");
    if (late) return commit(services, [lease], (expiry) => transition(expiry, approval, { to: "expired" }));
    const reminded = approval.dueAt?.getTime() === approval.expiresAt.getTime();
    if (!click && !reminded && (await hasCome(db, approval.id, "dueAt"))) {
      return commit(services, [lease], (reminder) => remind(reminder, approval, services.config));
    }
  }
  return click?.due ? decide(services, lease, approval, click) : undefined;
}

/** Takes an approval as far as it can go now: its clicks, its reminder, its expiry and its execution. */
export async function advanceApproval(services: Services, id: string): Promise<void> {
  const { db, leases } = services;
  // A click that comes while the lease is held is left to the holder, who must therefore look again after letting go.
  do {
    const held = await leases.attempt(leaseFor({ kind: "approval", id }), async (lease) => {
      const first = await loadApproval(db, id);
      await withIds({ thread: first.threadKey }, async () => {
        for (let approval: Approval | undefined = first; approval; approval = await step(services, lease, approval)) {
          lease.signal.throwIfAborted();
        }
      });
    });
    if (!held) return;
  } while ((await nextClick(db, id))?.due);
}
