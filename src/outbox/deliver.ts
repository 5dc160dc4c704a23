import { and, eq, isNull, sql } from "drizzle-orm";
import { drawCard } from "../approvals/card.js";
import { cardMessagesAt, loadApproval, recordCardMessage } from "../approvals/records.js";
import { type Place, placeSchema } from "../chat/events.js";
import type { Card, Outgoing } from "../chat/outgoing.js";
import { type ChatPlatform, failureOf, platformOf } from "../chat/platform.js";
import { type Db, fromNow, NOW } from "../db/database.js";
import { rootCause } from "../lib/errors.js";
import { withIds } from "../lib/log.js";
import { storable } from "../lib/text.js";
import { backoff, DAY, MINUTE, SECOND } from "../lib/time.js";
import { commit } from "../queue/commit.js";
import { leaseFor } from "../queue/job.js";
import { type Lease, LeaseLostError } from "../queue/leases.js";
import type { Services } from "../services.js";
import { type Parcel, parcelSchema, send } from "./send.js";
import { outbox } from "./tables.js";

type Row = Omit<typeof outbox.$inferSelect, "place" | "parcel"> & { place: Place; parcel: Parcel };

/** Long enough to outlast a platform's outage. */
const KEEP_TRYING = DAY;
/** A private note cannot be looked for, so each retry may repeat it. */
const WHISPER_TRIES = 3;

/** The line's first row, unless it has to wait. */
async function headOf(db: Db, line: string): Promise<Row | undefined> {
  const [head] = await db
    .select({ row: outbox, due: sql<boolean>`${outbox.dueAt} <= now()` })
    .from(outbox)
    .where(and(eq(outbox.line, line), isNull(outbox.setAsideAt)))
    .orderBy(outbox.id)
    .limit(1);
  if (!head?.due) return undefined;
  return { ...head.row, place: placeSchema.parse(head.row.place), parcel: parcelSchema.parse(head.row.parcel) };
}

async function cardFor({ db, config }: Services, approvalId: string): Promise<Card> {
  return drawCard(await loadApproval(db, approvalId), config.access);
}

async function findEarlier({ log }: Services, platform: ChatPlatform, row: Row): Promise<string | undefined> {
  try {
    return await platform.findPost(row.place, row.key, row.createdAt);
  } catch (err) {
    if (failureOf(err).kind !== "refused") throw err;
    log.warn({ err }, "cannot read the thread back, so a message that may have arrived is being sent again");
    return undefined;
  }
}

/** Posts once: the thread is read back first if, and only if, an earlier attempt's result is unknown. */
async function post(services: Services, lease: Lease, row: Row, message: Outgoing): Promise<string> {
  const platform = platformOf(services.platforms, row.place);
  const earlier = row.uncertain ? await findEarlier(services, platform, row) : undefined;
  if (earlier) return earlier;
  await commit(services, [lease], ({ tx }) => tx.update(outbox).set({ uncertain: true }).where(eq(outbox.id, row.id)));
  return platform.post(row.place, message, row.key);
}

async function transmit(services: Services, lease: Lease, row: Row): Promise<void> {
  const { db, platforms } = services;
  const { place, parcel } = row;
  switch (parcel.kind) {
    case "answer":
    case "notice":
      await post(services, lease, row, parcel);
      return;
    case "whisper":
      return platformOf(platforms, place).whisper(place, parcel);
    case "card": {
      const card = await cardFor(services, parcel.approvalId);
      return recordCardMessage(db, parcel.approvalId, place, await post(services, lease, row, { kind: "card", card }));
    }
    case "card_edit":
      for (const messageId of await cardMessagesAt(db, parcel.approvalId, place)) {
        await platformOf(platforms, place).editCard(place, messageId, await cardFor(services, parcel.approvalId));
      }
  }
}

async function recordFailure(services: Services, lease: Lease, row: Row, err: unknown): Promise<void> {
  const failure = failureOf(err);
  const { kind } = row.parcel;
  const failures = row.failures + (failure.kind === "rate_limited" ? 0 : 1);
  const lastError = storable(rootCause(err).message);
  const hopeless =
    failure.kind === "refused" ||
    (kind === "whisper" && failures >= WHISPER_TRIES) ||
    (failure.kind === "uncertain" && failures > 10 && Date.now() - row.createdAt.getTime() > KEEP_TRYING);
  const wait = failure.kind === "rate_limited" ? failure.waitMs : backoff(failures, SECOND, MINUTE);
  // A refusal or a 429 says that this attempt did not land, and nothing about an earlier one.
  const uncertain = failure.kind === "uncertain" ? undefined : row.uncertain;
  await commit(services, [lease], async (step) => {
    await step.tx
      .update(outbox)
      .set({ failures, lastError, uncertain, dueAt: fromNow(wait), setAsideAt: hopeless ? NOW : null })
      .where(eq(outbox.id, row.id));
    if (!hopeless || (kind !== "answer" && kind !== "card")) return;
    const what = kind === "card" ? "an approval card" : "part of my answer";
    await send(step, row.place, { kind: "notice", phrase: [`I could not post ${what} here (${lastError}).`] });
  });
  if (hopeless) services.log.error({ err, kind }, "a message could not be sent and was set aside");
  else services.log.warn({ err, kind, wait }, "a message could not be sent yet");
}

async function deliverRow(services: Services, lease: Lease, row: Row): Promise<void> {
  try {
    await transmit(services, lease, row);
  } catch (error) {
    if (error instanceof LeaseLostError) throw error;
    return recordFailure(services, lease, row, error);
  }
  await services.db.delete(outbox).where(eq(outbox.id, row.id));
}

/** Sends what is due on a line, in order. */
export async function deliverLine(services: Services, line: string): Promise<void> {
  const { db, leases } = services;
  // Whoever adds a row while the lease is held leaves it to the holder, who must therefore look again after letting go.
  do {
    const held = await leases.attempt(leaseFor({ kind: "delivery", id: line }), async (lease) => {
      for (let row = await headOf(db, line); row; row = await headOf(db, line)) {
        lease.signal.throwIfAborted();
        const head = row;
        const ids = "approvalId" in head.parcel ? { approval: head.parcel.approvalId } : {};
        await withIds(ids, () => deliverRow(services, lease, head));
      }
    });
    if (!held) return;
  } while (await headOf(db, line));
}
