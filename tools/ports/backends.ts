import type { Article } from "../src/knowledge/section.js";
import type { Execution, Tool } from "../src/toolkit/tool.js";
import type { Policy } from "./orders/policy.js";
import type { Shop } from "./shop.js";

export interface Ticket {
  id: string;
  subject: string;
  body: string;
  status: string;
  customerId?: string;
  orderId?: string;
  url?: string;
  /** What only some back ends know, as the model is shown it. */
  particulars?: Record<string, unknown>;
}

export interface Helpdesk {
  /** Such as "Zendesk". */
  readonly name: string;
  ticket(id: string, signal: AbortSignal): Promise<Ticket | undefined>;
  /** Opens one ticket for each key. No customer is told. */
  open(
    ticket: Pick<Ticket, "subject" | "body" | "customerId" | "orderId">,
    key: string,
    signal: AbortSignal,
  ): Promise<Ticket>;
  /** Those that only it has. */
  readonly tools: Tool[];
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
  /** It sends once for each key. */
  readonly idempotent: boolean;
  send(email: Email, key: string, signal: AbortSignal): Promise<Execution>;
  /** Where it can be asked. */
  sent?(key: string): Promise<Execution | undefined>;
}

/** What the tools are built on. */
export interface Backends {
  shop: Shop;
  helpdesk: Helpdesk;
  mailer: Mailer;
  searchKnowledge(question: string): Promise<Article[]>;
  policy: Policy;
  /** How long a tool may take, in milliseconds. */
  timeout: number;
}
