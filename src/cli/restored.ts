import { plural } from "#base/lib/text.js";
import { operator } from "#engine/audit/operator.js";
import { declareRewind } from "#flow/approvals/rewind.js";
import { assertDatabase, loadContext, print, withDatabase } from "./context.js";

export async function restored(): Promise<void> {
  const context = loadContext();
  assertDatabase(context);
  const open = await withDatabase(context, "write", (db) =>
    db.transaction((tx) => declareRewind(tx, { actor: operator(), cause: "declared" })),
  );
  const cards =
    open > 0
      ? `${plural(open, "card")} stood open. The bot asks the back end about each before it runs or expires.`
      : "No card stood open.";
  await print(
    `${cards}\nCards that were made after the backup are not in this database, so look in the shop for what they did.\n`,
  );
}
