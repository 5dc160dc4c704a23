import type { Db } from "../../../src/db/database.js";
import type { Policy } from "../../orders/policy.js";
import type { Shop } from "../../shop.js";
import { storeActions } from "./actions/index.js";
import { storeShop } from "./shop.js";

/** The built-in commerce back end. */
export function openStore(db: Db, policy: Policy): Shop {
  const shop = storeShop(db);
  return { ...shop, tools: storeActions({ shop, policy }) };
}
