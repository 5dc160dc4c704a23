// An answer in progress: typing, and then a message that is edited.
import { randomUUID } from "node:crypto";
import { type REST, Routes } from "discord.js";
import { SECOND } from "#base/lib/time.js";
import { TokenBucket } from "#base/lib/token-bucket.js";
import { type Drafts, newDraft } from "#ports/chat/drafts.js";
import { STOP } from "#ports/chat/pressed.js";
import { partsWithin } from "#ports/chat/visible.js";
import { answerBody, customId, draftBody } from "./bodies.js";
import { createMessage, deleteMessage, editMessage, messagesAfter } from "./channels.js";
import type { Identity } from "./identity.js";
import { CODES, call, unlessRefused } from "./rest.js";
import { idAt } from "./snowflake.js";

/** A channel allows about five edits in five seconds, and the last is the answer's. */
const EDIT_EVERY = 1.3 * SECOND;
const CLOCK_SKEW = 30 * SECOND;

export function createDrafts(rest: REST, self: Identity): Drafts {
  // A bot may make 50 requests a second in all. Answers and cards keep more than half of that.
  const budget = new TokenBucket(8, 12 * 60);

  return {
    async signal({ thread }, activity) {
      if (activity === "working" && budget.take()) await call(rest.post(Routes.channelTyping(thread)));
    },

    mayOpen: () => budget.has(),

    async open({ thread }, view) {
      // A stray is known by its Stop button, so even a draft that is already full is opened with one.
      const open = { ...view, full: false };
      return budget.take()
        ? newDraft(await createMessage(rest, thread, draftBody(open), randomUUID()), open)
        : undefined;
    },

    async update({ thread }, draft, view) {
      if ((!view.full && Date.now() - draft.shownAt < EDIT_EVERY) || !budget.take()) return draft;
      await editMessage(rest, thread, draft.id, draftBody(view));
      return { ...draft, shownAt: Date.now(), view };
    },

    async finish({ thread }, { id, view }, answer) {
      if (view?.full && view.markdown === answer.markdown && answer.answerId === undefined) return true;
      const edited = editMessage(rest, thread, id, answerBody(answer)).then(() => true);
      return (await edited.catch(unlessRefused(CODES.unknownMessage))) ?? false;
    },

    discard: ({ thread }, { id }) => deleteMessage(rest, thread, id).catch(unlessRefused(CODES.unknownMessage)),

    async findStrays({ thread }, since) {
      const messages = await messagesAfter(rest, thread, idAt(since.getTime() - CLOCK_SKEW));
      const hasStop = (components: unknown): boolean =>
        partsWithin(components).some(({ custom_id }) => custom_id === customId(STOP.button));
      return messages
        .filter(({ author, components }) => author.id === self.userId && hasStop(components))
        .map(({ id, content }) => newDraft(id, { markdown: content, tasks: [], full: false }));
    },
  };
}
