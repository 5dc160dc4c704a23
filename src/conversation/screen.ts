// Whether a message may start a turn. Pure.
import { isStaff, worksIn } from "../chat/access.js";
import type { Place } from "../chat/events.js";
import type { Member } from "../chat/platform.js";
import type { Config } from "../config/schema.js";
import { plural } from "../lib/text.js";
import { HOUR, MINUTE } from "../lib/time.js";

export type Screening =
  | { kind: "admit" }
  | { kind: "ignore" }
  /** The person is told privately, and not again for `quietMs`. */
  | { kind: "refuse"; why: string; note: string; quietMs: number };

interface Arrival {
  member: Member;
  place: Place;
  addressed: boolean;
  /** Staff have called the bot into this thread. */
  joined: boolean;
  sentBefore: number;
}

export function screen(
  { member, place, addressed, joined, sentBefore }: Arrival,
  { access, limits }: Config,
): Screening {
  const turnAway = (why: string, note: string): Screening =>
    addressed ? { kind: "refuse", why, note, quietMs: HOUR } : { kind: "ignore" };

  if (!addressed && !joined) return { kind: "ignore" };
  if (!isStaff(member, access)) {
    return turnAway(
      "staff",
      `I only work for the support team. An administrator can add ${member.id} to access.staff.`,
    );
  }
  if (!worksIn(place, access)) {
    return turnAway(
      "channel",
      `I don't work here. An administrator can add ${place.platform}:${place.channel} to access.channels.`,
    );
  }
  const most = limits.messages_per_user_per_minute;
  if (sentBefore < most) return { kind: "admit" };
  const note =
    `You have sent more than ${plural(most, "message")} in a minute (limits.messages_per_user_per_minute), ` +
    "so I am skipping your latest. Wait a minute, then send again what I have not answered.";
  return { kind: "refuse", why: "rate", note, quietMs: MINUTE };
}
