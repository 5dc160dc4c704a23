// Reading and writing tickets and their comments.
import { createHash } from "node:crypto";
import { z } from "zod";
import { printable } from "#base/lib/text.js";
import { BackendError, type Refusal, refuse } from "#ports/tool/tool.js";
import type { Api } from "./client.js";

const text = z
  .string()
  .nullish()
  .transform((given) => given ?? "");

export const ticketSchema = z.object({
  id: z.number(),
  subject: text,
  description: text,
  status: z.string(),
  external_id: z.string().nullish(),
  requester_id: z.number().nullish(),
  email_cc_ids: z.array(z.number()).default([]),
  updated_at: text,
});
export type ZendeskTicket = z.infer<typeof ticketSchema>;
export const oneTicket = z.object({ ticket: ticketSchema }).transform(({ ticket }) => ticket);

const commentSchema = z.object({
  id: z.number(),
  body: text,
  public: z.boolean(),
  author_id: z.number().nullish(),
  created_at: text,
});
export type Comment = z.infer<typeof commentSchema>;

const commentsSchema = z.object({
  comments: z.array(commentSchema),
  meta: z.object({ has_more: z.boolean(), after_cursor: z.string().nullish() }).optional(),
});

const userSchema = z.object({ user: z.object({ name: text, email: text }) });

export function loadTicket(api: Api, id: string): Promise<ZendeskTicket | undefined> {
  const number = /^#?\s*(\d{1,15})$/.exec(id.trim())?.[1];
  return number ? api.call(`tickets/${number}`, oneTicket) : Promise.resolve(undefined);
}

/** Oldest first. */
export async function commentsOn(api: Api, ticketId: number): Promise<Comment[]> {
  const all: Comment[] = [];
  let after: string | null | undefined;
  do {
    const query = { "page[size]": "100", ...(after && { "page[after]": after }) };
    const page = await api.call(`tickets/${ticketId}/comments`, commentsSchema, { query });
    all.push(...(page?.comments ?? []));
    after = page?.meta?.has_more ? page.meta.after_cursor : undefined;
  } while (after);
  return all;
}

export async function describeUser(api: Api, id: number | null | undefined): Promise<string> {
  const user = id ? (await api.call(`users/${id}`, userSchema))?.user : undefined;
  return user ? [user.name, user.email && `<${user.email}>`].filter(Boolean).join(" ") : "the ticket's requester";
}

/** Zendesk would fill in `{{ticket.…}}` and run `{% … %}`, which can put private notes into a public reply. */
export const inert = (words: string): string =>
  printable(words)
    .trim()
    .replace(/\{(?=[{%])/g, "{ ");

/** A call's key names a thread, and may be long. */
export const referenceFor = (key: string): string =>
  `countersign-${createHash("sha256").update(key).digest("hex").slice(0, 20)}`;

const auditSchema = z
  .object({ audit: z.object({ events: z.array(z.object({ type: z.string(), public: z.boolean().optional() })) }) })
  .transform(({ audit }) => audit.events.find(({ type }) => type === "Comment")?.public)
  .catch(undefined);

/** Gives whether it became public, where Zendesk says. A light agent's never does. */
export function addComment(
  api: Api,
  ticketId: number,
  comment: { body: string; public: boolean },
): Promise<boolean | undefined> {
  return api.call(`tickets/${ticketId}`, auditSchema, { method: "PUT", body: { ticket: { comment } } });
}

export const isUncertain = (error: unknown): boolean => error instanceof BackendError && !error.harmless;

export async function ticketToWriteOn(api: Api, id: string): Promise<ZendeskTicket | Refusal> {
  const ticket = await loadTicket(api, id);
  if (!ticket) return refuse(`There is no ticket "${id}".`);
  return ticket.status === "closed" ? refuse(`Ticket ${ticket.id} is closed, and takes no more comments.`) : ticket;
}
