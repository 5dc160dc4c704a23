import { resolve } from "node:path";
import { readText } from "#base/lib/read-text.js";
import { escapeControls, plural } from "#base/lib/text.js";
import { appendAudit } from "#engine/audit/append.js";
import { operator } from "#engine/audit/operator.js";
import { parseSnapshot } from "#tools/backends/store/data/parse-snapshot.js";
import { sampleShop } from "#tools/backends/store/data/sample-shop.js";
import { asExported, exportStore, isStoreEmpty, replaceStore } from "#tools/backends/store/data/snapshots.js";
import { loadContext, print, unlessNoDatabase, warn, withDatabase } from "./context.js";

export async function importStore(file: string): Promise<void> {
  const context = loadContext();
  const snapshot = parseSnapshot(file, readText(file, warn));
  const size = (records: object): number => Object.keys(records).length;
  const facts = { customers: size(snapshot.users), orders: size(snapshot.orders), products: size(snapshot.products) };
  await withDatabase(context, "write", (db) =>
    db.transaction(async (tx) => {
      await replaceStore(tx, snapshot);
      await appendAudit(tx, [{ event: "store_import", actor: operator(), facts, text: resolve(file) }]);
    }),
  );
  await print(
    `Imported ${plural(facts.customers, "customer")}, ${plural(facts.orders, "order")} and ${plural(facts.products, "product")}.\n`,
  );
}

export async function printStore(): Promise<void> {
  const stored = await withDatabase(loadContext(), "read", async (db) =>
    (await isStoreEmpty(db)) ? undefined : exportStore(db),
  ).catch(unlessNoDatabase);
  // What a bot would load into an empty store.
  const snapshot = stored ?? asExported(sampleShop(new Date()));
  await print(`${escapeControls(JSON.stringify(snapshot, null, 2))}\n`);
}
