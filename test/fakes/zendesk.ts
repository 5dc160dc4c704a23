// Zendesk's Ticketing API on loopback.
import { faults, grants } from "./faults.js";
import { loopback, sendJson } from "./server.js";

const SECRET = "zendesk-secret-0123456789";
const USERS = {
  1: { name: "API user", email: "api@example.com" },
  2: { name: "Sample Customer", email: "sample@example.com" },
  3: { name: "Sample Copy", email: "copy@example.com" },
};

export async function fakeZendesk() {
  const [violations, trouble, tokens] = [[], faults(), grants(SECRET, 1800)];
  const [tickets, searches, keys] = [[], [], new Map()];
  /** What customers have been sent. */
  const notified = [];
  let serial = 100;

  /** A comment is public unless it says otherwise. */
  function comment(ticket, { body, public: open = true, author_id = 1 }) {
    if (/\{[{%]/.test(body)) throw new Error(`A placeholder would be filled in: ${body}`);
    ticket.comments.push({
      id: ++serial,
      body: open && author_id === 1 ? `${body}\n\n-- Support` : body,
      public: open,
      author_id,
      created_at: "2026-01-01T00:00:00Z",
    });
    if (open && author_id === 1) notified.push(body);
  }

  function addTicket(
    { comment: first = { body: "My kettle is dented", author_id: 2 }, ...fields } = { requester_id: 2 },
  ) {
    const ticket = {
      id: tickets.length + 1,
      subject: "Dented kettle",
      status: "open",
      requester_id: 1,
      email_cc_ids: [],
      description: first.body,
      comments: [],
      ...fields,
    };
    comment(ticket, first);
    tickets.push(ticket);
    return ticket;
  }

  const routes = {
    "GET tickets": ({ query }) => [
      200,
      { tickets: tickets.filter(({ external_id }) => external_id === query.external_id) },
    ],
    "GET tickets/:id": ({ ticket }) => (ticket ? [200, { ticket }] : [404, { error: "RecordNotFound" }]),
    "GET users/:id": ({ id }) => [200, { user: USERS[id] }],
    "GET tickets/:id/comments"({ ticket: { comments }, query }) {
      const start = Number(query["page[after]"] ?? 0);
      return [
        200,
        {
          comments: comments.slice(start, start + 2),
          meta: { has_more: start + 2 < comments.length, after_cursor: String(start + 2) },
        },
      ];
    },
    "GET search"({ query }) {
      searches.push(query.query);
      return [200, { results: tickets, count: tickets.length }];
    },
    "POST tickets"({ body, key }) {
      if (!keys.has(key)) keys.set(key, addTicket(body.ticket));
      return [201, { ticket: keys.get(key) }];
    },
    "PUT tickets/:id"({ ticket, body }) {
      if (ticket.status === "closed")
        return [
          422,
          { error: "RecordInvalid", details: { status: [{ description: "Status: closed prevents ticket update" }] } },
        ];
      comment(ticket, { ...body.ticket.comment, ...(ticket.lightAgent && { public: false }) });
      return [200, { ticket, audit: { events: [{ type: "Comment", ...ticket.comments.at(-1) }] } }];
    },
  };

  const { url, close } = await loopback(violations, async (request, raw, response) => {
    const { pathname, searchParams } = new URL(request.url, url);
    const body = raw && JSON.parse(raw);
    if (pathname === "/oauth/tokens")
      return trouble.serve("grant", response, () => (body.scope ? tokens.grant(body) : [400, {}]));
    if (!tokens.valid.has(request.headers.authorization.replace("Bearer ", "")))
      return sendJson(response, 401, { error: "invalid_token" });
    const path = pathname.replace("/api/v2/", "");
    const id = /\d+/.exec(path)?.[0];
    const name = `${request.method} ${path.replace(/\d+/, ":id")}`;
    const given = {
      id,
      ticket: tickets[id - 1],
      query: Object.fromEntries(searchParams),
      body,
      key: request.headers["idempotency-key"],
    };
    return trouble.serve(name, response, () => routes[name](given));
  });

  return {
    ...trouble,
    ...tokens,
    tickets,
    searches,
    notified,
    keys,
    addTicket,
    comment,
    violations,
    close,
    config: { backends: { tickets: "zendesk" } },
    variables: {
      ZENDESK_SUBDOMAIN: "sample",
      ZENDESK_CLIENT_ID: "the-client",
      ZENDESK_CLIENT_SECRET: SECRET,
      ZENDESK_API_URL: url,
    },
  };
}
