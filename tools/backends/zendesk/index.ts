// Zendesk as the helpdesk.
import { z } from "zod";
import type { Env } from "#base/config/env.js";
import { shorten } from "#base/lib/text.js";
import { BackendError } from "#ports/tool/tool.js";
import type { Helpdesk, Ticket } from "#tools/ports/helpdesk.js";
import { addTicketNote } from "./add-ticket-note.js";
import { type Api, connectZendesk } from "./client.js";
import { replyToTicket } from "./reply-to-ticket.js";
import { searchTickets } from "./search-tickets.js";
import {
  commentsOn,
  describeUser,
  inert,
  isUncertain,
  loadTicket,
  oneTicket,
  referenceFor,
  ticketSchema,
  type ZendeskTicket,
} from "./tickets.js";

const LATEST_COMMENTS = 15;

const toTicket = (api: Api, { id, subject, description, status, external_id }: ZendeskTicket): Ticket => ({
  id: String(id),
  subject,
  body: shorten(description, 4000),
  status,
  customerId: external_id ? /^Customer: (\S+)$/m.exec(description)?.[1] : undefined,
  url: api.linkTo(id),
});

async function readTicket(api: Api, id: string): Promise<Ticket | undefined> {
  const ticket = await loadTicket(api, id);
  if (!ticket) return undefined;
  const [[, ...later], requester] = await Promise.all([
    commentsOn(api, ticket.id),
    describeUser(api, ticket.requester_id),
  ]);
  const comments = later.slice(-LATEST_COMMENTS).map((comment) => ({
    kind: !comment.public
      ? "private note"
      : comment.author_id === ticket.requester_id
        ? "from the requester"
        : "public reply",
    at: comment.created_at,
    text: shorten(comment.body, 1000),
  }));
  const earlier = later.length - comments.length;
  return {
    ...toTicket(api, ticket),
    particulars: { requester, earlier_comments_left_out: earlier || undefined, comments },
  };
}

/** With no requester, the ticket is the API user's own, and its first comment is private: no customer hears of it. */
async function openTicket(api: Api, wanted: Parameters<Helpdesk["open"]>[0], key: string): Promise<Ticket> {
  const { subject, body, customerId, orderId } = wanted;
  const external_id = referenceFor(key);
  // Zendesk forgets an idempotency key after two hours, and keeps the external id.
  const known = await api.call("tickets", z.object({ tickets: z.array(ticketSchema) }), { query: { external_id } });
  const earlier = known?.tickets.find((ticket) => ticket.external_id === external_id);
  if (earlier) return toTicket(api, earlier);

  const about = [customerId && `Customer: ${customerId}`, orderId && `Order: ${orderId}`].filter(Boolean).join("\n");
  const ticket = {
    subject: shorten(inert(subject), 255),
    comment: { body: inert(`${body.trim() || subject}\n\n${about}`), public: false },
    external_id,
    tags: ["countersign"],
  };
  const create = (): Promise<ZendeskTicket | undefined> =>
    api.call("tickets", oneTicket, { method: "POST", body: { ticket }, headers: { "idempotency-key": external_id } });
  // If the model had to try again, it would do so under a new key.
  const made = await create().catch((error: unknown) => (isUncertain(error) ? create() : Promise.reject(error)));
  if (!made) throw new BackendError("Zendesk did not confirm the ticket.");
  return toTicket(api, made);
}

export function openZendesk(env: Env, timeout: number): Helpdesk {
  const connect = connectZendesk(env, timeout);
  return {
    name: "Zendesk",
    ticket: (id, signal) => readTicket(connect(signal), id),
    open: (ticket, key, signal) => openTicket(connect(signal), ticket, key),
    tools: [searchTickets(connect), addTicketNote(connect), replyToTicket(connect)],
  };
}
