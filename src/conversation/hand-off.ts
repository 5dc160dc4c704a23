import { entriesOn, placeNamedBy } from "../chat/access.js";
import { mentionAll, type Phrase } from "../chat/outgoing.js";
import { type Thread, updateThread } from "../chat/threads.js";
import type { Config } from "../config/schema.js";
import { printable, shorten } from "../lib/text.js";
import { send } from "../outbox/send.js";
import type { Step } from "../queue/commit.js";

const LONGEST_SUMMARY = 1500;

/** Passes the thread to people. The bot then stays quiet there until it is mentioned. */
export async function handOff(
  step: Step,
  { key, place }: Thread,
  summary: string,
  { hand_off, access }: Config,
): Promise<void> {
  const named = entriesOn(place.platform, hand_off.to);
  const people = named.length > 0 ? named : entriesOn(place.platform, access.approvers);
  const phrase: Phrase = [
    ...(people.length > 0 ? [...mentionAll(people, "and"), ": this needs a person."] : ["This needs a person."]),
    `\n\n${shorten(printable(summary).trim(), LONGEST_SUMMARY)}\n\n`,
  ];
  await updateThread(step.tx, key, { quiet: "handed_off" });
  await send(step, place, {
    kind: "notice",
    phrase: [...phrase, "I will stay quiet here until somebody mentions me."],
  });
  const channel = placeNamedBy(hand_off.channel, place.platform);
  if (channel) await send(step, channel, { kind: "notice", phrase, linkTo: place });
}
