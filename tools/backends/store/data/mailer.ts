import { eq } from "drizzle-orm";
import type { Db } from "#base/db/database.js";
import type { Execution } from "#ports/tool/tool.js";
import type { Mailer } from "#tools/ports/mailer.js";
import { storeEmails } from "./tables.js";

const RECORDED: Execution = { status: "done", summary: "The email was recorded in the built-in store, not sent." };

export function storeMailer(db: Db): Mailer {
  return {
    idempotent: true,
    delivery: "Recorded, not sent: the built-in store has no mail server",
    async send({ customerId, ...message }, key) {
      const record = { user_id: customerId, ...message };
      await db.insert(storeEmails).values({ idempotencyKey: key, record }).onConflictDoNothing();
      return RECORDED;
    },
    sent: async (key) =>
      (await db.$count(storeEmails, eq(storeEmails.idempotencyKey, key))) > 0 ? RECORDED : undefined,
  };
}
