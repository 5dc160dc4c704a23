// What adapters hand in. Vendor types stop at the adapter.
import { z } from "zod";

/** Where a conversation is, in the platform's own ids. */
export const placeSchema = z.object({ platform: z.string(), channel: z.string(), thread: z.string() });
export type Place = z.infer<typeof placeSchema>;

export const threadKey = ({ platform, channel, thread }: Place): string => `${platform}:${channel}:${thread}`;

/** People are named as in the configuration, such as `slack:U123`. */
export const personOn = (platform: string, userId: string): string => `${platform}:${userId}`;

export interface ChatMessage {
  /** Unique on the platform, and the same in every copy of the message. Ties in `sentAt` are ordered by it. */
  id: string;
  place: Place;
  author: string;
  text: string;
  sentAt: Date;
  /** It mentions the bot, or is a direct message. */
  addressed: boolean;
  /** The platform has tried to deliver it before, so later messages may have overtaken it. */
  late?: boolean;
}

export const CHOICES = ["approve", "deny", "happened", "did_not_happen"] as const;
export type Choice = (typeof CHOICES)[number];

export interface Click {
  /** Unique for the interaction. */
  id: string;
  /** Where the card was pressed. */
  place: Place;
  approvalId: string;
  person: string;
  choice: Choice;
}

/** Each call resolves once the event is safely stored. Only then may an adapter acknowledge it. */
export interface Intake {
  message(message: ChatMessage): Promise<void>;
  click(click: Click): Promise<void>;
}
