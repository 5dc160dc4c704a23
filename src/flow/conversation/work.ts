// A thread's work: it takes in what is unread, and runs one turn with the model.
import { sql } from "drizzle-orm";
import { asJson, fromNow, NOW } from "#base/db/database.js";
import { commitAtOnce, type Writes } from "#engine/commit/commit.js";
import { leaseFor } from "#engine/commit/context.js";
import { parseUnread, setAsideUnread } from "#engine/inbox/inbox.js";
import { stopRequested } from "#engine/inbox/stops.js";
import { causeOf, isInterruption, TRIES, waitAfter } from "#engine/jobs/failures.js";
import type { Lease } from "#engine/leases/leases.js";
import { letGoIdle, type Thread } from "#engine/threads/threads.js";
import { failureOf, PlatformError } from "#ports/chat/platform.js";
import { backgroundIn, type Entry, nextStep } from "#ports/model/transcript.js";
import { send } from "../replies/send.js";
import type { Services } from "../services.js";
import { admitUnread } from "./admit.js";
import { Conversation } from "./conversation.js";
import { leftoversOf } from "./live.js";
import { type Loaded, loadForTurn } from "./load.js";
import { CHECK_CARDS, FAILURE_NOTICES } from "./notices.js";
import { runTurn } from "./turn.js";

/** A turn that is found half-done this often may be what kills its workers. */
const RESUMPTIONS = 12;

/** Ends the turn, keeps its messages for `countersign retry`, and tells the thread. */
export function setAsideTurn(
  writes: Writes,
  { key, place, anchor, carded }: Pick<Thread, "key" | "place" | "anchor" | "carded">,
  lastError: string,
): void {
  const entry: Entry = { kind: "failure", cause: "fault" };
  writes.changeThread(key, { failures: 0, dueAt: null, onShow: null, setAsideAt: NOW, lastError });
  writes.write(sql`insert into transcript (thread_key, seq, entry)
    select ${key}, coalesce(max(seq), ${anchor}) + 1, ${asJson(entry)} from transcript where thread_key = ${key}`);
  setAsideUnread(writes, key);
  send(writes, place, { kind: "notice", phrase: [FAILURE_NOTICES.fault + (carded ? CHECK_CARDS : "")] });
}

async function recordFailure(services: Services, lease: Lease, { thread }: Loaded, err: unknown): Promise<void> {
  const failure = failureOf(err);
  const failures = thread.failures + (failure.kind === "rate_limited" ? 0 : 1);
  const wait = failure.kind === "rate_limited" ? failure.waitMs : waitAfter(failures);
  const hopeless = failures >= TRIES || failure.kind === "refused";
  services.log[hopeless ? "error" : "warn"](
    { err, failures },
    hopeless ? "a turn was set aside" : "a turn failed and will be tried again",
  );
  await commitAtOnce(services, [lease], (writes) => {
    if (!hopeless) return writes.changeThread(thread.key, { failures, dueAt: fromNow(wait) });
    send(writes, thread.place, ...leftoversOf(thread));
    setAsideTurn(writes, thread, causeOf(err));
  });
}

/** One turn: the one that was interrupted if there is one, and otherwise a new one. Gives false if work is left. */
async function takeTurn(services: Services, lease: Lease, loaded: Loaded, interrupted: boolean): Promise<boolean> {
  const conversation = new Conversation(services, lease, loaded);
  const { live, platform, thread } = conversation;
  const wantsStop = (): Promise<boolean> => stopRequested(services.db, platform, thread.key, services.config.access);
  await live.clearLeftovers();

  const resuming = nextStep(conversation.recent).kind !== "rest" && !(await wantsStop());
  const background = backgroundIn(conversation.recent);
  if (background && !resuming) await services.model.cancel(background);
  if (resuming) conversation.resumed = true;
  // A turn that this process had to leave, as when the database went away, has killed no worker.
  if (resuming && !interrupted) {
    if (thread.failures >= RESUMPTIONS)
      throw new PlatformError("the turn was cut off again and again", { kind: "refused" });
    await conversation.checkpointAtOnce(({ changeThread }) =>
      changeThread(thread.key, { failures: thread.failures + 1 }),
    );
  }
  const admittedAll = !resuming && (await admitUnread(conversation, parseUnread(loaded.unread)));
  const onStop = async (): Promise<void> => {
    if (await wantsStop()) conversation.stop();
  };
  const finished = await services.stops.during(thread.key, onStop, () => runTurn(conversation));
  if (finished) await live.rest();
  // The holder looks for new messages as it lets go, because their job may have found the lease held, and left.
  return admittedAll && finished && letGoIdle(lease, thread);
}

/** Runs a turn unless another worker has the thread. A busy thread then queues again, behind everybody else. */
export async function workOnThread(services: Services, key: string, interrupted: boolean): Promise<void> {
  const job = { kind: "turn", id: key } as const;
  const held = await services.leases.attempt(leaseFor(job), async (lease) => {
    const loaded = await loadForTurn(services, key);
    if (!loaded) return true;
    return takeTurn(services, lease, loaded, interrupted).catch(async (error: unknown) => {
      if (isInterruption(error)) throw error;
      await recordFailure(services, lease, loaded, error);
      return true;
    });
  });
  if (held && (!held.value || held.wanted)) services.wake(job);
}
