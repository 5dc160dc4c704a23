// Words that were not said to the bot, as the transcript keeps them. Pure.
import { maskCards } from "#base/lib/card-numbers.js";
import { cut, shorten, storable } from "#base/lib/text.js";
import type { Quote } from "#ports/chat/events.js";
import type { Entry } from "#ports/model/transcript.js";

const LONGEST_NAME = 200;

export const truncated = (text: string, most: number): string =>
  text.length > most ? `${cut(text, most)}\n[Cut to the first ${most} of ${text.length} characters.]` : text;

/** Cards are masked first, so that a cut leaves no part of one. */
export function quoted({ from, text }: Quote, sentAt: Date, most: number, staff = false): Entry {
  return {
    kind: "overheard",
    name: storable(shorten(maskCards(from), LONGEST_NAME)),
    text: storable(truncated(maskCards(text), most)),
    staff,
    sentAt: sentAt.toISOString(),
  };
}

/** They share `most` characters. */
export function quotedWithin(most: number, quotes: readonly Quote[], sentAt: Date): Entry[] {
  let room = most;
  return quotes
    .filter(({ text }) => text)
    .map((quote) => {
      const entry = quoted(quote, sentAt, room);
      room = Math.max(0, room - quote.text.length);
      return entry;
    });
}
