// The outbox sends each line's rows in order, and tries again. What a row means is its courier's business.
import { eq } from "drizzle-orm";
import { fromNow, NOW } from "#base/db/database.js";
import { rootCause } from "#base/lib/errors.js";
import { storable } from "#base/lib/text.js";
import { backoff, DAY, MINUTE, SECOND } from "#base/lib/time.js";
import { failureOf, PlatformError } from "#ports/chat/platform.js";
import { commit, commitAtOnce, type Step } from "../commit/commit.js";
import { type Engine, leaseFor } from "../commit/context.js";
import type { Lease } from "../leases/leases.js";
import { claimHead, finishLine, type Row, removeRow } from "./rows.js";
import { outbox } from "./tables.js";

/** Long enough to outlast a platform's outage. */
const KEEP_TRYING = DAY;

/** One stored message, ready to be sent. */
interface Sendable {
  /** For the log. */
  kind: string;
  /** How often it may be tried, where every try may repeat it. */
  tries?: number;
  /** Throws a `PlatformError` if the platform does not take it. */
  send(attempt: Pick<Row, "key" | "unsureSince"> & { lease: Lease }): Promise<void>;
  /** Tells somebody that it has been set aside, through the platform's fault or through ours. */
  giveUp(step: Step, fault: { by: "platform"; cause: string } | { by: "us" }): Promise<void>;
}

/** Gives `undefined` for a row that it cannot read. */
export type Courier = (row: Pick<Row, "place" | "payload">) => Sendable | undefined;

async function recordFailure(
  engine: Engine,
  lease: Lease,
  row: Row,
  message: Sendable | undefined,
  err: unknown,
): Promise<void> {
  const failure = failureOf(err);
  const kind = message?.kind;
  const failures = row.failures + (failure.kind === "rate_limited" ? 0 : 1);
  const lastError = storable(rootCause(err).message);
  const hopeless =
    failure.kind === "refused" ||
    failures >= (message?.tries ?? Number.POSITIVE_INFINITY) ||
    (failure.kind === "uncertain" && failures > 10 && Date.now() - row.createdAt.getTime() > KEEP_TRYING);
  const wait = failure.kind === "rate_limited" ? failure.waitMs : backoff(failures, SECOND, MINUTE);
  // A refusal or a 429 says that this attempt did not land, and nothing about an earlier one.
  const unsureSince = failure.kind === "uncertain" ? undefined : row.unsureSince;
  await commit(engine, [lease], async (step) => {
    await step.tx
      .update(outbox)
      .set({ failures, lastError, unsureSince, dueAt: fromNow(wait), setAsideAt: hopeless ? NOW : null })
      .where(eq(outbox.id, row.id));
    if (hopeless) await message?.giveUp(step, { by: "platform", cause: lastError });
  });
  if (hopeless) engine.log.error({ err, kind }, "a message could not be sent and was set aside");
  else if (failure.kind === "rate_limited")
    engine.log.info({ kind, wait }, "a message waits for the platform's rate limit");
  else engine.log.warn({ err, kind, wait }, "a message could not be sent yet");
}

/** Gives whether the platform now has it. */
async function deliverRow(engine: Engine, courier: Courier, lease: Lease, row: Row): Promise<boolean> {
  const message = courier(row);
  try {
    if (!message) throw new PlatformError("the stored message cannot be read", { kind: "refused" });
    await message.send({ lease, key: row.key, unsureSince: row.unsureSince });
    return true;
  } catch (error) {
    // Only the platform's failures are worth a day of trying. The queue deals with our own.
    if (!(error instanceof PlatformError)) throw error;
    await recordFailure(engine, lease, row, message, error);
    return false;
  }
}

/** Gives whether there may be more to send. */
async function drain(engine: Engine, courier: Courier, lease: Lease, line: string): Promise<boolean> {
  for (let row = await claimHead(engine.db, lease, line); row; row = await claimHead(engine.db, lease, line)) {
    const sent = row;
    if (!(await deliverRow(engine, courier, lease, sent))) continue;
    if (sent.last) return finishLine(lease, line, sent);
    await commitAtOnce(engine, [lease], ({ write }) => write(removeRow(sent)));
  }
  return false;
}

/** Sends what is due on a line, in order. */
export async function deliverLine(engine: Engine, courier: Courier, line: string): Promise<void> {
  // Whoever adds a row while the lease is held leaves it to the holder.
  for (let again = true; again; ) {
    const held = await engine.leases.attempt(leaseFor({ kind: "delivery", id: line }), (lease) =>
      drain(engine, courier, lease, line),
    );
    again = held !== undefined && (held.value || held.wanted);
  }
}
