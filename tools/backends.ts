import type { Config } from "../src/config/schema.js";
import type { Article } from "../src/knowledge/articles.js";
import type { Execution } from "../src/toolkit/tool.js";
import type { Shop } from "./shop.js";

export interface Ticket {
  id: string;
  subject: string;
  body: string;
  status: string;
  customerId?: string;
  orderId?: string;
}

export interface Helpdesk {
  ticket(id: string): Promise<Ticket | undefined>;
  /** Opens one ticket for each key. */
  open(ticket: Omit<Ticket, "id" | "status">, key: string): Promise<Ticket>;
}

interface Email {
  customerId: string;
  to: string;
  subject: string;
  body: string;
}

export interface Mailer {
  /** What the card says will become of the email. */
  readonly delivery: string;
  /** Sends once for each key. */
  send(email: Email, key: string): Promise<Execution>;
  sent(key: string): Promise<Execution | undefined>;
}

/** What the tools are built on. */
export interface Backends {
  shop: Shop;
  helpdesk: Helpdesk;
  mailer: Mailer;
  searchKnowledge(question: string): Promise<Article[]>;
  policy: Config["policy"];
}
