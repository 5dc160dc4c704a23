// Moves a thread's unread events from the inbox into its transcript.
import { markHandled, receiveMessage, type Unread, unreadIn } from "../chat/inbox.js";
import { failureOf } from "../chat/platform.js";
import { updateThread } from "../chat/threads.js";
import { firstIn, send } from "../outbox/send.js";
import type { Conversation } from "./conversation.js";
import type { Entry } from "./entries.js";
import { type Screening, screen } from "./screen.js";

/** Stores the replies that went by before the message that called the bot had arrived. */
async function catchUp({ services, platform, thread }: Conversation, since: Date): Promise<void> {
  try {
    for (const message of await platform.readThread(thread.place)) {
      if (message.sentAt >= since) await receiveMessage(services, message);
    }
  } catch (err) {
    if (failureOf(err).kind !== "refused") throw err;
    services.log.warn({ err }, "cannot read the thread back, so replies that overtook its first message are missed");
  }
}

async function unreadOf(conversation: Conversation): Promise<Unread[]> {
  const { services, thread } = conversation;
  const unread = await unreadIn(services.db, thread.key);
  if (!thread.behind || !unread[0]) return unread;
  await catchUp(conversation, unread[0].sentAt);
  return unreadIn(services.db, thread.key);
}

/** Everything that is unread goes into the next turn together, less what may not start one. */
export async function admitUnread(conversation: Conversation): Promise<void> {
  const { services, platform, thread } = conversation;
  const unread = await unreadOf(conversation);
  if (unread.length === 0) return;

  const admitted = new Map<Unread, Entry>();
  const refusals: (Screening & { kind: "refuse"; person: string })[] = [];
  let joined = thread.state === "joined";
  for (const event of unread) {
    const sentAt = event.sentAt.toISOString();
    if (event.kind === "outcome") {
      admitted.set(event, { kind: "outcome", outcome: event.outcome, sentAt });
      continue;
    }
    const member = await platform.identify(event.author);
    const screening = screen({ ...event, member, joined, place: thread.place }, services.config);
    if (screening.kind === "refuse") refusals.push({ ...screening, person: member.id });
    if (screening.kind !== "admit") continue;
    joined = true;
    admitted.set(event, { kind: "message", author: member.id, name: member.name, text: event.text, sentAt });
  }

  const speakers = [...admitted.values()].flatMap((entry) => (entry.kind === "message" ? [entry.author] : []));
  const requesters = [...new Set([...(thread.carded ? [] : thread.requesters), ...speakers])];
  const change = {
    behind: false,
    ...(speakers.length > 0 && ({ state: "joined", requesters, carded: false } as const)),
  };
  await conversation.checkpoint(async (step, append) => {
    await updateThread(step.tx, thread.key, change);
    await append(...admitted.values());
    await markHandled(step.tx, [...admitted.keys()], "read");
    await markHandled(
      step.tx,
      unread.filter((event) => !admitted.has(event)),
      "ignored",
    );
    for (const { person, why, note, quietMs } of refusals) {
      if (!(await firstIn(step.tx, quietMs, `${why} ${person} ${thread.place.channel}`))) continue;
      services.log.info({ person, why }, "message refused");
      await send(step, thread.place, {
        kind: "whisper",
        person,
        phrase: [note],
        beforeJoining: thread.state !== "joined",
      });
    }
  });
  conversation.thread = { ...thread, ...change };
}
