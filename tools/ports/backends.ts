// What the tools need from the back ends, with one port each for the shop, the helpdesk and the mailer.
import type { Config } from "#base/config/schema.js";
import type { Article } from "#ports/knowledge/section.js";
import type { Helpdesk } from "./helpdesk.js";
import type { Mailer } from "./mailer.js";
import type { Shop } from "./shop.js";

/** What the tools are built on. */
export interface Backends {
  shop: Shop;
  helpdesk: Helpdesk;
  mailer: Mailer;
  searchKnowledge(question: string): Promise<Article[]>;
  policy: Config["policy"];
  /** How long a tool may take, in milliseconds. */
  timeout: number;
}
