import { writeFileSync } from "node:fs";
import { filesIn, hasMoved, holdsDatabase, movedMarkIn } from "#base/db/data-directory.js";
import { openEmbedded } from "#base/db/embedded.js";
import { moveDatabase } from "#base/db/move.js";
import { UserError } from "#base/lib/errors.js";
import { plural } from "#base/lib/text.js";
import { verifyAudit } from "#engine/audit/verify.js";
import { loadContext, print, withDatabase } from "./context.js";

export async function move(): Promise<void> {
  const context = loadContext({
    missing: (given) =>
      given.has("DATABASE_URL") ? [] : ["Set DATABASE_URL to the empty PostgreSQL database to move into."],
  });
  const directory = context.settings.env.COUNTERSIGN_DATA_DIR;
  if (!holdsDatabase(directory))
    throw new UserError(`There is no embedded database in ${directory}. Set COUNTERSIGN_DATA_DIR to its folder.`);
  if (hasMoved(directory))
    throw new UserError(`${directory} has been moved already. To move it again, delete ${movedMarkIn(directory)}.`);

  const embedded = await openEmbedded(directory, { purpose: "write" });
  const [moved, verdict] = await withDatabase(context, "write", async (db) => {
    const rows = await moveDatabase(embedded.db, db);
    writeFileSync(movedMarkIn(directory), "This database has been moved to PostgreSQL.\n");
    return [rows, await verifyAudit(db)] as const;
  }).finally(embedded.close);
  await print(`Moved ${plural(moved, "row")} to PostgreSQL. Keep DATABASE_URL set from now on.\n`);
  if (!verdict.intact) throw new UserError(`The audit trail is broken. ${verdict.problem} Compare it with a backup.`);
  await print(
    `The audit trail is intact. Head hash: ${verdict.head}\nOnce the bot runs well, delete ${filesIn(directory)}: retention and forget no longer reach it.\n`,
  );
}
