// The built-in shop, in the bot's own database, for trials, tests and evaluation.
import type { Db } from "#base/db/database.js";
import type { Policy } from "#tools/policy/policy.js";
import type { Shop } from "#tools/ports/shop.js";
import { storeActions } from "./actions/index.js";
import { storeShop } from "./data/shop.js";

/** The built-in commerce back end. */
export function openStore(db: Db, policy: Policy): Shop {
  const shop = storeShop(db);
  return { ...shop, tools: storeActions({ shop, policy }) };
}
