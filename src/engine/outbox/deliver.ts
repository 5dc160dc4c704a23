import { eq } from "drizzle-orm";
import { type Place, placeSchema } from "../chat/events.js";
import { failureOf, PlatformError, platformOf } from "../chat/platform.js";
import { fromNow, NOW } from "../db/database.js";
import { rootCause } from "../lib/errors.js";
import { withIds } from "../lib/log.js";
import { storable } from "../lib/text.js";
import { backoff, DAY, MINUTE, SECOND } from "../lib/time.js";
import { commit, commitAtOnce } from "../queue/commit.js";
import { leaseFor } from "../queue/job.js";
import type { Lease } from "../queue/leases.js";
import type { Services } from "../services.js";
import { apologise } from "./apologise.js";
import { claimHead, finishLine, type Row, removeRow } from "./rows.js";
import { type Parcel, parcelSchema } from "./send.js";
import { outbox } from "./tables.js";
import { transmit } from "./transmit.js";

/** Long enough to outlast a platform's outage. */
const KEEP_TRYING = DAY;
/** A private note cannot be looked for, so each retry may repeat it. */
const WHISPER_TRIES = 3;

interface Contents {
  place: Place;
  parcel: Parcel;
}

function contentsOf(row: Row): Contents | undefined {
  const [place, parcel] = [placeSchema.safeParse(row.place).data, parcelSchema.safeParse(row.parcel).data];
  return place && parcel && { place, parcel };
}

async function recordFailure(
  services: Services,
  lease: Lease,
  row: Row,
  contents: Contents | undefined,
  err: unknown,
): Promise<void> {
  const failure = failureOf(err);
  const kind = contents?.parcel.kind;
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
    if (hopeless && contents) await apologise(step, contents.place, contents.parcel, lastError);
  });
  if (hopeless) services.log.error({ err, kind }, "a message could not be sent and was set aside");
  else if (failure.kind === "rate_limited")
    services.log.info({ kind, wait }, "a message waits for the platform's rate limit");
  else services.log.warn({ err, kind, wait }, "a message could not be sent yet");
}

/** Gives whether the platform now has it. */
async function deliverRow(services: Services, lease: Lease, row: Row): Promise<boolean> {
  const contents = contentsOf(row);
  try {
    if (!contents) throw new PlatformError("the stored message cannot be read", { kind: "refused" });
    const { place, parcel } = contents;
    const attempt = {
      services,
      lease,
      platform: platformOf(services.platforms, place),
      place,
      key: row.key,
      unsureSince: row.unsureSince,
    };
    await withIds("approvalId" in parcel ? { approval: parcel.approvalId } : {}, () => transmit(attempt, parcel));
    return true;
  } catch (error) {
    // Only the platform's failures are worth a day of trying. The queue deals with our own.
    if (!(error instanceof PlatformError)) throw error;
    await recordFailure(services, lease, row, contents, error);
    return false;
  }
}

/** Gives whether there may be more to send. */
async function drain(services: Services, lease: Lease, line: string): Promise<boolean> {
  for (let row = await claimHead(services.db, lease, line); row; row = await claimHead(services.db, lease, line)) {
    const sent = row;
    if (!(await deliverRow(services, lease, sent))) continue;
    if (sent.last) return finishLine(lease, line, sent);
    await commitAtOnce(services, [lease], ({ write }) => write(removeRow(sent)));
  }
  return false;
}

/** Sends what is due on a line, in order. */
export async function deliverLine(services: Services, line: string): Promise<void> {
  // Whoever adds a row while the lease is held leaves it to the holder.
  for (let again = true; again; ) {
    const held = await services.leases.attempt(leaseFor({ kind: "delivery", id: line }), (lease) =>
      drain(services, lease, line),
    );
    again = held !== undefined && (held.value || held.wanted);
  }
}
