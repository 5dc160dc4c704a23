import { and, eq, isNull, sql } from "drizzle-orm";
import { placeSchema } from "../chat/events.js";
import { NOW } from "../db/database.js";
import type { Step } from "../queue/commit.js";
import { HOW_TO_MEND } from "../queue/failures.js";
import type { GivenUp, JobKind } from "../queue/job.js";
import { deliverLine } from "./deliver.js";
import { type Parcel, parcelSchema, send } from "./send.js";
import { outbox } from "./tables.js";

/** A notice is not here, because word of its failure would be another notice. */
const MISSED: Partial<Record<Parcel["kind"], string>> = {
  answer: "post part of my answer",
  file: "upload a file",
  question: "post a question",
  card: "post an approval card",
  card_edit: "update an approval card, so what it shows may be out of date",
};

/** Only the first row on the line is set aside, and the rest go on. */
async function giveUp(step: Step, { id: line, cause }: GivenUp): Promise<void> {
  const [head] = await step.tx
    .select({ id: outbox.id, place: outbox.place, parcel: outbox.parcel })
    .from(outbox)
    .where(and(eq(outbox.line, line), isNull(outbox.setAsideAt)))
    .orderBy(outbox.id)
    .limit(1);
  if (!head) return;
  await step.tx.update(outbox).set({ setAsideAt: NOW, lastError: cause }).where(eq(outbox.id, head.id));
  const [place, parcel] = [placeSchema.safeParse(head.place).data, parcelSchema.safeParse(head.parcel).data];
  const missed = parcel && MISSED[parcel.kind];
  if (place && missed)
    send(step, place, {
      kind: "notice",
      phrase: [`Because of a fault on my side, I could not ${missed}. ${HOW_TO_MEND}`],
    });
}

export const deliveryJob: JobKind = {
  name: "delivery",
  slots: "none",
  waiting: (lane) => sql`
    select distinct on (line) line as id, due_at as at from outbox
    where lane = ${lane} and set_aside_at is null order by line, outbox.id`,
  run: deliverLine,
  ids: (thread) => ({ thread }),
  threadOf: async (_db, line) => line.replace(/:private$/, ""),
  giveUp,
  setsItselfAside: true,
};
