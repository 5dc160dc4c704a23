import type { Db } from "../../../src/db/database.js";
import { saveArticles, searchArticles } from "../../../src/knowledge/articles.js";
import type { Backends } from "../../backends.js";
import { storeHelpdesk } from "./helpdesk.js";
import { storeMailer } from "./mailer.js";
import { sampleArticles } from "./sample-articles.js";
import { sampleShop } from "./sample-shop.js";
import { storeShop } from "./shop.js";
import { fillEmptyStore } from "./snapshots.js";

/** The built-in back ends. An empty store is given the sample shop. */
export async function openStore(db: Db, policy: Backends["policy"]): Promise<Backends> {
  await fillEmptyStore(db, sampleShop(new Date()));
  await saveArticles(db, sampleArticles(policy));
  return {
    shop: storeShop(db),
    helpdesk: storeHelpdesk(db),
    mailer: storeMailer(db),
    searchKnowledge: (question) => searchArticles(db, question),
    policy,
  };
}
