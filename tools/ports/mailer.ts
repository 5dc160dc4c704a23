// What the tools need in order to write to a customer.
import type { Execution } from "#ports/tool/tool.js";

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
