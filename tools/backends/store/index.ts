import type { Db } from "../../../src/db/database.js";
import type { Policy } from "../../orders/policy.js";
import type { Shop } from "../../shop.js";
import { storeActions } from "./actions/index.js";
import { sampleShop } from "./sample-shop.js";
import { storeShop } from "./shop.js";
import { fillEmptyStore } from "./snapshots.js";

/** The built-in commerce back end. An empty store is given the sample shop. */
export async function openStore(db: Db, policy: Policy): Promise<Shop> {
  await fillEmptyStore(db, sampleShop(new Date()));
  const shop = storeShop(db);
  return { ...shop, tools: storeActions({ shop, policy }) };
}
