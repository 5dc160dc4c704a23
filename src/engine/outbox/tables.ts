import { bigserial, index, integer, json, pgTable, text, uuid } from "drizzle-orm/pg-core";
import { instant } from "#base/db/database.js";

/** What is still to be sent. A row is deleted once the platform has it. */
export const outbox = pgTable(
  "outbox",
  {
    id: bigserial({ mode: "number" }).primaryKey(),
    /** Travels with the post, so that it can be recognised afterwards. */
    key: uuid().notNull().defaultRandom(),
    lane: text().notNull(),
    /** Rows on one line go out one at a time, in order. */
    line: text().notNull(),
    place: json().notNull(),
    payload: json("parcel").notNull(),
    failures: integer().notNull().default(0),
    /** When the first attempt began whose result is not known. */
    unsureSince: instant(),
    dueAt: instant().notNull(),
    createdAt: instant().notNull().defaultNow(),
    setAsideAt: instant(),
    lastError: text(),
  },
  (table) => [index("outbox_line").on(table.line, table.id)],
);

/** Notes that are not to be repeated for a while. */
export const cooldowns = pgTable("hushed", {
  note: text().primaryKey(),
  until: instant().notNull(),
});

/** The waits that platforms have asked for. */
export const pauses = pgTable("pauses", { scope: text().primaryKey(), until: instant().notNull() });
