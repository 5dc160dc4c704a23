import { setAsideUnread } from "../chat/inbox.js";
import { failureOf } from "../chat/platform.js";
import { loadThread, markIdle, type Thread, updateThread } from "../chat/threads.js";
import { fromNow, NOW } from "../db/database.js";
import { backoff, SECOND } from "../lib/time.js";
import { send } from "../outbox/send.js";
import { commit } from "../queue/commit.js";
import { leaseFor } from "../queue/job.js";
import { type Lease, LeaseLostError } from "../queue/leases.js";
import type { Services } from "../services.js";
import { admitUnread } from "./admit.js";
import { Conversation } from "./conversation.js";
import { type Entry, nextStep } from "./entries.js";
import { CHECK_CARDS, FAILURE_NOTICES } from "./notices.js";
import { stopRequested } from "./stops.js";
import { transcript } from "./tables.js";
import { runTurn } from "./turn.js";

/** About two minutes of trying. */
const TRIES = 8;

async function recordFailure(services: Services, lease: Lease, thread: Thread, err: unknown): Promise<void> {
  const failure = failureOf(err);
  const failures = thread.failures + (failure.kind === "rate_limited" ? 0 : 1);
  const wait = failure.kind === "rate_limited" ? failure.waitMs : backoff(failures, SECOND, 30 * SECOND);
  const hopeless = failures >= TRIES || failure.kind === "refused";
  services.log[hopeless ? "error" : "warn"](
    { err, failures },
    hopeless ? "a turn was set aside" : "a turn failed and will be tried again",
  );
  await commit(services, [lease], async (step) => {
    // A thread that is given up is still looked at once more, to clear away any draft.
    await updateThread(
      step.tx,
      thread.key,
      hopeless ? { failures: 0, dueAt: thread.onShow ? NOW : null } : { failures, dueAt: fromNow(wait) },
    );
    if (!hopeless) return;
    const entry: Entry = { kind: "failure", cause: "fault" };
    await step.tx.insert(transcript).values({ threadKey: thread.key, entry });
    await setAsideUnread(step.tx, thread.key);
    await send(step, thread.place, {
      kind: "notice",
      phrase: [FAILURE_NOTICES.fault + (thread.carded ? CHECK_CARDS : "")],
    });
  });
}

type Pass = { kind: "done"; thread: Thread } | { kind: "again" } | { kind: "left" };

/** One turn: the one that was interrupted if there is one, and otherwise a new one on what is unread. */
async function takeTurn(services: Services, lease: Lease, key: string): Promise<Pass> {
  const thread = await loadThread(services.db, key);
  if (!thread?.dueAt) return { kind: "left" };
  try {
    const conversation = await Conversation.open(services, lease, thread);
    const { live, platform } = conversation;
    await live.clearLeftovers();
    const resuming = nextStep(conversation.recent).kind !== "rest" && !(await stopRequested(services, platform, key));
    const admittedAll = !resuming && (await admitUnread(conversation));
    const onStop = async (): Promise<void> => {
      if (await stopRequested(services, platform, key)) conversation.stop();
    };
    const finished = await services.stops.during(key, onStop, () => runTurn(conversation));
    if (finished) await live.rest();
    return admittedAll && finished ? { kind: "done", thread } : { kind: "again" };
  } catch (error) {
    if (error instanceof LeaseLostError) throw error;
    await recordFailure(services, lease, thread, error);
    return { kind: "left" };
  }
}

/** Runs a turn unless another worker has the thread. A busy thread then queues again, behind everybody else. */
export async function workOnThread(services: Services, key: string): Promise<void> {
  const job = { kind: "turn", id: key } as const;
  const pass = (await services.leases.attempt(leaseFor(job), (lease) => takeTurn(services, lease, key)))?.value;
  if (!pass || pass.kind === "left") return;
  // After letting go, because the job for a message that came meanwhile may have found the lease held, and left.
  if (pass.kind === "again" || !(await markIdle(services.db, pass.thread))) services.wake(job);
}
