import { and, eq, isNull, sql } from "drizzle-orm";
import { NOW } from "#base/db/database.js";
import type { Step } from "../commit/commit.js";
import type { Engine } from "../commit/context.js";
import type { GivenUp, JobKind } from "../jobs/job.js";
import { type Courier, deliverLine } from "./deliver.js";
import { outbox } from "./tables.js";

/** Only the first row on the line is set aside, and the rest go on. */
async function giveUp(step: Step, { id: line, cause }: GivenUp, courier: Courier): Promise<void> {
  const [head] = await step.tx
    .select({ id: outbox.id, place: outbox.place, payload: outbox.payload })
    .from(outbox)
    .where(and(eq(outbox.line, line), isNull(outbox.setAsideAt)))
    .orderBy(outbox.id)
    .limit(1);
  if (!head) return;
  await step.tx.update(outbox).set({ setAsideAt: NOW, lastError: cause }).where(eq(outbox.id, head.id));
  await courier(head)?.giveUp(step, { by: "us" });
}

export const deliveryJob = <Context extends Engine>(courierFor: (context: Context) => Courier): JobKind<Context> => ({
  name: "delivery",
  slots: "none",
  waiting: (lane) => sql`
    select distinct on (line) line as id, due_at as at from outbox
    where lane = ${lane} and set_aside_at is null order by line, outbox.id`,
  run: (context, line) => deliverLine(context, courierFor(context), line),
  ids: (thread) => ({ thread }),
  threadOf: async (_db, line) => line.replace(/:private$/, ""),
  giveUp: (step, job, context) => giveUp(step, job, courierFor(context)),
  setsItselfAside: true,
});
