// A turn starts from the first copy of a message. What a fuller copy adds joins the turn before the model's response counts.
import { setTimeout as sleep } from "node:timers/promises";
import { SECOND } from "#base/lib/time.js";
import { laterCopiesOf } from "#engine/inbox/copies.js";
import { markHandled, type Unread, unreadIn } from "#engine/inbox/inbox.js";
import type { Answered } from "#ports/model/model.js";
import { backgroundIn } from "#ports/model/transcript.js";
import { send } from "../replies/send.js";
import { usageRow } from "../usage/record.js";
import { type Extras, readExtras } from "./attachments.js";
import type { Conversation } from "./conversation.js";

/** From the first copy's arrival. A model takes longer than this, so only a response that is ready sooner can wait. */
const PATIENCE = SECOND;
const LOOK_EVERY = 10;

export const CAME_LATE =
  "What was attached to your message reached me too late for that answer. I have it now, so write again if it matters.";

/** Where both are unread, a message takes over all that its addendum holds. */
export function withCopiesMerged(unread: readonly Unread[]): Unread[] {
  const addenda = unread.filter((event) => event.kind === "addendum");
  return unread.map((event) => {
    if (event.kind === "addendum" && unread.some(({ eventId }) => eventId === event.toId))
      return { ...event, quotes: [], attachments: [] };
    const more = addenda.find(({ toId }) => toId === event.eventId);
    if (event.kind !== "message" || !more) return event;
    const quotes = [event, more].flatMap((copy) => copy.quotes ?? []);
    return { ...event, quotes, attachments: [event, more].flatMap((copy) => copy.attachments ?? []) };
  });
}

/** By itself it has no words of its author's, so a recording in it is only material. */
export function readAddendum(conversation: Conversation, addendum: Unread & { kind: "addendum" }): Promise<Extras> {
  const attachments = addendum.attachments?.map((file) => ({ ...file, voice: false }));
  return readExtras(conversation, { ...addendum, attachments });
}

async function hasFullerCopy(conversation: Conversation): Promise<boolean> {
  const { services, thread, signal, partials } = conversation;
  for (;;) {
    const { added, awaited, overdue } = await laterCopiesOf(services.db, thread.key, partials, PATIENCE);
    if (!awaited) conversation.partials = [];
    if (added || overdue) return added;
    await sleep(LOOK_EVERY);
    signal.throwIfAborted();
  }
}

/** Gives true if the model has to be asked again, because it had not seen all of a message. Its reply is then only paid for. */
export async function takeFullerCopies(conversation: Conversation, reply: Answered): Promise<boolean> {
  const { services, thread, live, recent, partials, asker: person } = conversation;
  // A response in the background, or one whose hosted tools have run, cannot be taken back.
  if (partials.length === 0 || backgroundIn(recent) || reply.hosted.length > 0) return false;
  if (!(await hasFullerCopy(conversation))) return false;

  live.takeBack();
  const addenda = (await unreadIn(services.db, thread.key))
    .filter((event) => event.kind === "addendum")
    .filter(({ toId }) => partials.includes(toId));
  const readings = await Promise.all(addenda.map((addendum) => readAddendum(conversation, addendum)));
  await conversation.checkpointAtOnce((step, append) => {
    step.write(usageRow(services, reply.usage, { purpose: "turn", threadKey: thread.key, person }));
    for (const { entries, writes, notices } of readings) {
      append(...entries);
      for (const statement of writes) step.write(statement);
      send(step, thread.place, ...notices);
    }
    markHandled(step, addenda, "read");
  });
  // The provider may have kept the response that is dropped.
  conversation.resumed = true;
  return true;
}
