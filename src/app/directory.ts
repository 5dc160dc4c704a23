// The configured shop's customers, as `forget` asks for them.

import { backendsLack } from "#base/config/backends.js";
import type { Settings } from "#base/config/settings.js";
import type { Db } from "#base/db/database.js";
import { withTimeout } from "#base/lib/time.js";
import type { Directory } from "#office/privacy/identity.js";
import { Refusal } from "#ports/tool/tool.js";
import type { Contact, CustomerQuery, Shop } from "#tools/ports/shop.js";
import { openShop } from "./toolset.js";

const MOST = 100;

export function directoryOf(settings: Settings, db: Db): Directory {
  const { config, env, variables } = settings;
  let opened: Promise<Shop> | undefined;
  async function ask<T>(question: (shop: Shop, signal: AbortSignal) => Promise<T>): Promise<T> {
    const given = new Set(Object.entries(env).flatMap(([name, value]) => (value === undefined ? [] : name)));
    const lack = backendsLack(config, given, variables).find(({ path }) => path.at(-1) === "commerce");
    if (lack) throw new Error(lack.message);
    opened ??= openShop(settings, db);
    const shop = await opened;
    return withTimeout(config.tools.timeout, (signal) => question(shop, signal));
  }
  async function find(query: CustomerQuery): Promise<Contact[]> {
    const found = await ask((shop, signal) => shop.findCustomers(query, MOST, signal));
    return found instanceof Refusal ? [] : found;
  }
  return {
    byId: async (id) => [(await ask((shop, signal) => shop.customer(id, signal))) ?? []].flat(),
    byAddress: (email) => find({ email }),
    async byName(name) {
      const words = name.split(/\s+/);
      const found: Contact[] = [];
      for (let i = 1; i < words.length; i++)
        found.push(...(await find({ firstName: words.slice(0, i).join(" "), lastName: words.slice(i).join(" ") })));
      return found;
    },
  };
}
