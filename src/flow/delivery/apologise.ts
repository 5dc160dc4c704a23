import { HOUR } from "#base/lib/time.js";
import type { Step } from "#engine/commit/commit.js";
import { HOW_TO_MEND } from "#engine/jobs/failures.js";
import { startCooldown } from "#engine/outbox/cooldown.js";
import { latestRequester } from "#engine/threads/threads.js";
import { homeOf, isHome, type Place, threadKey } from "#ports/chat/events.js";
import type { Phrase } from "#ports/chat/outgoing.js";
import { expireUnseen, loadApproval } from "../approvals/records.js";
import { type Payload, send } from "../replies/send.js";

/** Tells somebody that a payload cannot be sent, by another way than the one that has just failed where there is one. */
export async function apologise(step: Step, place: Place, payload: Payload, cause: string): Promise<void> {
  if (payload.kind === "question") {
    const { person, replyTo } = payload;
    return send(step, place, {
      kind: "whisper",
      person,
      replyTo,
      phrase: [`I could not post your question there (${cause}).`],
    });
  }
  if (payload.kind === "file")
    return send(step, place, { kind: "notice", phrase: [`I could not upload a file here (${cause}).`] });
  if (payload.kind !== "answer" && payload.kind !== "card") return;
  const approval = payload.kind === "card" ? await loadApproval(step.tx, payload.approvalId) : undefined;
  if (approval && approval.threadKey !== threadKey(place)) {
    const whom: Phrase = isHome(place) ? [{ mention: place.thread }] : ["approvals.channel"];
    return send(step, approval.place, {
      kind: "notice",
      phrase: ["I could not get a copy of this card to ", ...whom, ` (${cause}). Please tell an approver yourself.`],
    });
  }
  if (approval) await expireUnseen(step.tx, approval.id);
  const what = approval ? "an approval card" : "part of my answer";
  send(step, place, { kind: "notice", phrase: [`I could not post ${what} here (${cause}).`] });
  const person = await latestRequester(step.tx, threadKey(place));
  if (person && (await startCooldown(step.tx, HOUR, `unsent ${person} ${place.channel}`))) {
    send(step, homeOf(place.platform, person), {
      kind: "notice",
      phrase: [`I could not post ${what} in your thread (${cause}). `],
      linkTo: place,
    });
  }
}

/** A notice is not here, because word of its failure would be another notice. */
const MISSED: Partial<Record<Payload["kind"], string>> = {
  answer: "post part of my answer",
  file: "upload a file",
  question: "post a question",
  card: "post an approval card",
  card_edit: "update an approval card, so what it shows may be out of date",
};

export function admitFault(step: Step, place: Place, payload: Payload): void {
  const missed = MISSED[payload.kind];
  if (missed)
    send(step, place, {
      kind: "notice",
      phrase: [`Because of a fault on my side, I could not ${missed}. ${HOW_TO_MEND}`],
    });
}
