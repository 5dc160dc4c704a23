import { and, eq, isNull, sql } from "drizzle-orm";
import { expireUnseen } from "../approvals/records.js";
import { type Place, placeSchema } from "../chat/events.js";
import { failureOf, platformOf } from "../chat/platform.js";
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
import { transmit } from "./transmit.js";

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

/** What is said when a parcel cannot be sent, so that it does not fail in silence. */
function apologyFor(parcel: Parcel, cause: string): Parcel | undefined {
  if (parcel.kind === "question") {
    const { person, replyTo } = parcel;
    return { kind: "whisper", person, replyTo, phrase: [`I could not post your question there (${cause}).`] };
  }
  if (parcel.kind !== "answer" && parcel.kind !== "card") return undefined;
  const what = parcel.kind === "card" ? "an approval card" : "part of my answer";
  return { kind: "notice", phrase: [`I could not post ${what} here (${cause}).`] };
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
  const unsureSince = failure.kind === "uncertain" ? undefined : row.unsureSince;
  await commit(services, [lease], async (step) => {
    await step.tx
      .update(outbox)
      .set({ failures, lastError, unsureSince, dueAt: fromNow(wait), setAsideAt: hopeless ? NOW : null })
      .where(eq(outbox.id, row.id));
    const apology = hopeless && apologyFor(row.parcel, lastError);
    if (hopeless && row.parcel.kind === "card") await expireUnseen(step.tx, row.parcel.approvalId, row.place);
    if (apology) await send(step, row.place, apology);
  });
  if (hopeless) services.log.error({ err, kind }, "a message could not be sent and was set aside");
  else services.log.warn({ err, kind, wait }, "a message could not be sent yet");
}

async function deliverRow(services: Services, lease: Lease, row: Row): Promise<void> {
  try {
    const { place, key, unsureSince, parcel } = row;
    const announce = async (): Promise<void> => {
      await commit(services, [lease], ({ tx }) =>
        tx
          .update(outbox)
          .set({ unsureSince: unsureSince ?? NOW })
          .where(eq(outbox.id, row.id)),
      );
    };
    await transmit(
      { services, platform: platformOf(services.platforms, place), place, key, unsureSince, announce },
      parcel,
    );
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
