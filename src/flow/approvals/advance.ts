// An approval's life: whatever is next for a card, from its first click to its result.
import { and, eq, lte, sql } from "drizzle-orm";
import type { Db } from "#base/db/database.js";
import { withIds } from "#base/lib/log.js";
import { commit } from "#engine/commit/commit.js";
import { leaseFor } from "#engine/commit/context.js";
import type { Lease } from "#engine/leases/leases.js";
import type { Services } from "../services.js";
import { nextClick, type StoredClick } from "./clicks.js";
import { cameInTime, decide } from "./decide.js";
import { carryOut } from "./execute.js";
import { type Approval, loadApproval } from "./records.js";
import { review } from "./review.js";
import { remind } from "./summon.js";
import { approvals } from "./tables.js";
import { traceIfRewound } from "./trace.js";
import { transition } from "./transition.js";

async function hasCome(db: Db, id: string, time: "dueAt" | "remindAt" | "expiresAt"): Promise<boolean> {
  return (await db.$count(approvals, and(eq(approvals.id, id), lte(approvals[time], sql`now()`)))) > 0;
}

type Next = (services: Services, lease: Lease, approval: Approval) => Promise<unknown>;

const expire: Next = (services, lease, approval) =>
  commit(services, [lease], (step) => transition(step, approval, { to: "expired" }));

const sendReminder: Next = (services, lease, approval) =>
  commit(services, [lease], (step) => remind(step, approval, services.config));

/** Clicks count in the order in which they came, and as of then: one made in time is not lost to a slow worker. */
async function nextFor(db: Db, approval: Approval, click: StoredClick | undefined): Promise<Next | undefined> {
  const { id, state, expiresAt, reviewSince, attempts } = approval;
  if ((state === "approved" || state === "executing") && (await hasCome(db, id, "dueAt"))) return carryOut;
  if (state === "pending") {
    if (click ? click.receivedAt > expiresAt : await hasCome(db, id, "expiresAt")) return expire;
    const outdated = reviewSince && !(click && cameInTime(approval, click));
    if (outdated && (attempts === 0 || (await hasCome(db, id, "dueAt")))) return review;
    if (!click && (await hasCome(db, id, "remindAt"))) return sendReminder;
  }
  return click?.due ? (services, lease) => decide(services, lease, approval, click) : undefined;
}

async function advance(services: Services, lease: Lease, id: string): Promise<void> {
  const { db } = services;
  await services.noticeRewind();
  for (;;) {
    lease.signal.throwIfAborted();
    // In this order, so that whatever happened before the click was stored is seen with it.
    const click = await nextClick(db, id);
    const approval = await loadApproval(db, id);
    const next = await nextFor(db, approval, click);
    if (!next) return;
    const goOn = await withIds({ thread: approval.threadKey }, async () => {
      const traced = await traceIfRewound(services, lease, approval);
      if (traced === approval) await next(services, lease, approval);
      return traced !== undefined;
    });
    if (!goOn) return;
  }
}

/** Takes an approval as far as it can go now: its clicks, its review, its reminder, its expiry and its execution. */
export async function advanceApproval(services: Services, id: string): Promise<void> {
  const { db, leases } = services;
  // What comes while the lease is held is left to the holder, who must therefore look again after letting go.
  for (let again = true; again; ) {
    const held = await leases.attempt(leaseFor({ kind: "approval", id }), (lease) => advance(services, lease, id));
    again = held !== undefined && (held.wanted || Boolean((await nextClick(db, id))?.due));
  }
}
