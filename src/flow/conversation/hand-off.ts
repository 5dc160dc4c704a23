import type { Config } from "#base/config/schema.js";
import { printable, shorten } from "#base/lib/text.js";
import type { Writes } from "#engine/commit/commit.js";
import type { Thread } from "#engine/threads/threads.js";
import { entriesOn, isGroup, placeNamedBy } from "#ports/chat/access.js";
import { homeOf } from "#ports/chat/events.js";
import { mentionAll, type Phrase } from "#ports/chat/outgoing.js";
import { send } from "../replies/send.js";

const LONGEST_SUMMARY = 1500;

/** Passes the thread to people. The bot then stays quiet there until it is mentioned. */
export function handOff(
  step: Writes,
  { key, place, direct, requesters }: Thread,
  summary: string,
  { hand_off, access }: Config,
): void {
  const named = entriesOn(place.platform, hand_off.to);
  const people = named.length > 0 ? named : entriesOn(place.platform, access.approvers);
  const phrase: Phrase = [
    ...(people.length > 0 ? [...mentionAll(people, "and"), ": this needs a person."] : ["This needs a person."]),
    `\n\n${shorten(printable(summary).trim(), LONGEST_SUMMARY)}\n\n`,
  ];
  step.changeThread(key, { quiet: "handed_off" });
  send(step, place, {
    kind: "notice",
    phrase: [...phrase, "I will stay quiet here until somebody mentions me."],
  });
  const channel = placeNamedBy(hand_off.channel, place.platform);
  // A mention in a direct message reaches nobody outside it, and nobody else can follow a link there.
  const inPerson = direct
    ? people.filter((entry) => !isGroup(entry)).map((person) => homeOf(place.platform, person))
    : [];
  const from: Phrase = direct ? ["From a direct message with ", ...mentionAll(requesters, "and"), "."] : [];
  const elsewhere = channel ? [channel] : inPerson;
  for (const to of elsewhere)
    send(step, to, { kind: "notice", phrase: [...phrase, ...from], linkTo: direct ? undefined : place });
  if (direct && elsewhere.length === 0) {
    send(step, place, {
      kind: "notice",
      phrase: ["Nobody else can see this, so please pass it on. An administrator can set hand_off.channel."],
    });
  }
}
