import { parseSnapshot } from "../../tools/backends/store/parse-snapshot.js";
import { sampleShop } from "../../tools/backends/store/sample-shop.js";
import { exportStore, fillEmptyStore, replaceStore } from "../../tools/backends/store/snapshots.js";
import { readText } from "../lib/read-text.js";
import { escapeControls, plural } from "../lib/text.js";
import { loadContext, print, warn, withDatabase } from "./context.js";

export async function importStore(file: string): Promise<void> {
  const context = loadContext();
  const snapshot = parseSnapshot(file, readText(file, warn));
  await withDatabase(context, "write", (db) => replaceStore(db, snapshot));
  const count = (records: object, noun: string): string => plural(Object.keys(records).length, noun);
  await print(
    `Imported ${count(snapshot.users, "customer")}, ${count(snapshot.orders, "order")} and ${count(snapshot.products, "product")}.\n`,
  );
}

export async function printStore(): Promise<void> {
  const snapshot = await withDatabase(loadContext(), "read", async (db) => {
    await fillEmptyStore(db, sampleShop(new Date()));
    return exportStore(db);
  });
  await print(`${escapeControls(JSON.stringify(snapshot, null, 2))}\n`);
}
