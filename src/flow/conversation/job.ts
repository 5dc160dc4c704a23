import { eq, sql } from "drizzle-orm";
import type { JobKind } from "#engine/jobs/job.js";
import { threads } from "#engine/threads/tables.js";
import type { Services } from "../services.js";
import { setAsideTurn, workOnThread } from "./work.js";

export const turnJob: JobKind<Services> = {
  name: "turn",
  slots: "turns",
  waiting: (lane) => sql`select key as id, due_at as at from threads where lane = ${lane} and due_at is not null`,
  run: workOnThread,
  ids: (thread) => ({ thread }),
  threadOf: async (_db, key) => key,
  async giveUp(step, { id: key, cause }) {
    const { platform, channel, thread, anchor, carded } = threads;
    const [found] = await step.tx
      .select({ place: { platform, channel, thread }, anchor, carded })
      .from(threads)
      .where(eq(threads.key, key));
    if (found) setAsideTurn(step, { key, ...found }, cause);
  },
  setsItselfAside: true,
};
