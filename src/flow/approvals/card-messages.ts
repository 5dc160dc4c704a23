// The messages that show a card, and what each of them shows.
import { createHash } from "node:crypto";
import { and, eq } from "drizzle-orm";
import type { Db } from "#base/db/database.js";
import { type Place, threadKey } from "#ports/chat/events.js";
import type { Card } from "#ports/chat/outgoing.js";
import { cardMessages } from "./tables.js";

export const digestOf = (card: Card): string => createHash("sha256").update(JSON.stringify(card)).digest("base64url");

export async function recordCardMessage(
  db: Db,
  card: Card,
  place: Place,
  messageId: string,
  drawn: string | null = digestOf(card),
): Promise<void> {
  await db
    .insert(cardMessages)
    .values({ approvalId: card.approvalId, line: threadKey(place), messageId, drawn })
    .onConflictDoUpdate({
      target: [cardMessages.approvalId, cardMessages.line, cardMessages.messageId],
      set: { drawn },
    });
}

export function cardMessagesAt(
  db: Db,
  approvalId: string,
  place: Place,
): Promise<{ messageId: string; drawn: string | null }[]> {
  return db
    .select({ messageId: cardMessages.messageId, drawn: cardMessages.drawn })
    .from(cardMessages)
    .where(and(eq(cardMessages.approvalId, approvalId), eq(cardMessages.line, threadKey(place))));
}
