// A Slack workspace on loopback: the Web API, and events going the other way by signed HTTP or by Socket Mode.
import { createHmac, randomUUID } from "node:crypto";
import { EventEmitter, once } from "node:events";
import { WebSocketServer } from "ws";
import { loopback, objectsIn, sendJson } from "./server.js";
import { BOT, slackMethods, TEAM } from "./slack-api.js";

const [BOT_TOKEN, APP_TOKEN, SIGNING_SECRET] = ["xoxb-test-0123456789", "xapp-test-0123456789", "test-signing-secret"];
const CHANNEL = "C1";
const people = {
  agent: "UAGENT",
  colleague: "UCOLLEAGUE",
  lead: "ULEAD",
  manager: "UMANAGER",
  guest: "UGUEST",
  outsider: "UOUTSIDER",
};

const textOf = ({ blocks, text }) =>
  blocks
    ? objectsIn(blocks)
        .flatMap((node) => (typeof node.text === "string" ? [node.text] : []))
        .join("\n")
    : text;

/** Whom a message notifies. Only `verbatim` keeps a bare @here from doing so. */
function pingsOf(message) {
  const live = objectsIn(message.blocks).filter(({ type }) => type === "mrkdwn" || type === "markdown");
  const bare = live
    .filter(({ verbatim }) => !verbatim)
    .flatMap(({ text }) => text.match(/(?<!\w)@(here|channel|everyone)\b/g) ?? []);
  const marked = [message, ...live].flatMap(({ text = "" }) =>
    [...text.matchAll(/<(?:@|!subteam\^|!(?!date))(\w+)/g)].map((match) => match[1]),
  );
  return [...new Set([...bare, ...marked])];
}

export async function fakeSlack({ socket = false } = {}) {
  let serial = 0;
  const violations = [];
  const faults = [];
  const calls = [];
  const acks = new EventEmitter();
  const workspace = {
    messages: [],
    privateNotes: [],
    groups: {},
    users: {
      ...Object.fromEntries(Object.values(people).map((id) => [id, {}])),
      UGUEST: { is_restricted: true },
      UOUTSIDER: { team_id: "T2" },
    },
    stamp() {
      serial = Math.max(serial + 1, Date.now() * 1000);
      return `${Math.floor(serial / 1e6)}.${String(serial % 1e6).padStart(6, "0")}`;
    },
  };
  const methods = slackMethods(workspace);

  const { server, url, close } = await loopback(violations, async (request, raw, response) => {
    const method = request.url.replace("/api/", "");
    const args = Object.fromEntries(new URLSearchParams(raw));
    for (const key of ["blocks", "metadata", "chunks", "view"]) args[key] &&= JSON.parse(args[key]);
    if (!methods[method]) throw new Error(`Not served: ${method}`);
    const token = method === "apps.connections.open" ? APP_TOKEN : BOT_TOKEN;
    if (request.headers.authorization !== `Bearer ${token}`)
      return sendJson(response, 200, { ok: false, error: "invalid_auth" });
    calls.push({ method, args, at: Date.now() });

    const index = faults.findIndex((fault) => fault.method === method && (fault.when?.(args) ?? true));
    const [fault] = index < 0 ? [] : faults.splice(index, 1);
    await fault?.wait;
    const result = !fault || fault.lands || fault.wait ? methods[method](args) : fault.error;
    if (fault?.status) return sendJson(response, fault.status, { ok: false }, fault.headers);
    if (["invalid_blocks", "msg_too_long", "msg_blocks_too_long"].includes(result) && !fault)
      violations.push(`${method}: ${result}`);
    return sendJson(response, 200, typeof result === "string" ? { ok: false, error: result } : { ok: true, ...result });
  });

  workspace.socketUrl = `${url.replace("http", "ws")}/socket`;
  const sockets = new WebSocketServer({ server }).on("connection", (ws) => {
    const ping = setInterval(() => ws.ping(), 5000);
    ws.on("close", () => clearInterval(ping)).on("error", () => {});
    ws.on("message", (data) => acks.emit(JSON.parse(data).envelope_id, JSON.parse(data).payload));
    ws.send(JSON.stringify({ type: "hello" }));
  });

  /** Whether the bot acknowledged it within Slack's three seconds. */
  async function deliver(type, payload, { retry = 0, secret = SIGNING_SECRET } = {}) {
    const signal = AbortSignal.timeout(3000);
    if (socket) {
      const envelope_id = randomUUID();
      [...sockets.clients].at(-1)?.send(JSON.stringify({ type, envelope_id, payload, retry_attempt: retry }));
      return once(acks, envelope_id, { signal }).then(
        () => true,
        () => false,
      );
    }
    const isEvent = type === "events_api";
    const body = isEvent
      ? JSON.stringify(payload)
      : String(new URLSearchParams(type === "interactive" ? { payload: JSON.stringify(payload) } : payload));
    const time = Math.floor(Date.now() / 1000);
    const headers = {
      "content-type": isEvent ? "application/json" : "application/x-www-form-urlencoded",
      "x-slack-request-timestamp": time,
      "x-slack-signature": `v0=${createHmac("sha256", secret).update(`v0:${time}:${body}`).digest("hex")}`,
      ...(retry && { "x-slack-retry-num": retry }),
    };
    const reply = await fetch(`${slack.botUrl}/slack/events`, { method: "POST", body, headers, signal }).catch(
      () => undefined,
    );
    await reply?.text();
    return reply?.ok ?? false;
  }

  const slack = {
    name: "slack",
    people,
    workspace,
    calls,
    sockets,
    botUrl: undefined,
    variables: {
      SLACK_BOT_TOKEN: BOT_TOKEN,
      SLACK_API_URL: `${url}/api/`,
      ...(socket ? { SLACK_APP_TOKEN: APP_TOKEN } : { SLACK_SIGNING_SECRET: SIGNING_SECRET }),
    },
    access: { approvers: [`slack:${people.lead}`, `slack:${people.manager}`] },
    takeViolations: () => [
      ...violations.splice(0),
      ...faults.splice(0).map(({ method }) => `Unused fault for ${method}`),
    ],
    close() {
      for (const client of sockets.clients) client.terminate();
      close();
    },
    /** Makes the next call of a method go wrong: `{ status, headers }`, `{ error }` or `{ wait }`. With `lands`, it takes effect all the same. */
    fail: (method, fault) => faults.push({ method, ...fault }),

    /** Puts a person's message in the workspace, and tells the bot nothing. */
    write(user, text, { thread, ...fields } = {}) {
      const message = {
        type: "message",
        channel: CHANNEL,
        channel_type: "channel",
        user,
        text,
        ts: workspace.stamp(),
        thread_ts: thread,
        ...fields,
      };
      workspace.messages.push(message);
      return message;
    },
    event: (event, { envelope, ...options } = {}) =>
      deliver(
        "events_api",
        { type: "event_callback", team_id: TEAM, event_id: `Ev${randomUUID()}`, event, ...envelope },
        options,
      ),
    /** Mentions the bot, unless it is a follow-up in `thread`. Gives the thread. */
    async say(user, text, { mention, ...fields } = {}) {
      const mentioned = mention ?? !fields.thread;
      const message = slack.write(user, mentioned ? `<@${BOT.user}> ${text}` : text, fields);
      const acked = await Promise.all(
        (mentioned ? ["app_mention", "message"] : ["message"]).map((type) => slack.event({ ...message, type })),
      );
      if (acked.includes(false)) throw new Error("The message was not acknowledged");
      return fields.thread ?? message.ts;
    },

    /** The bot's messages in a thread, as they now stand. */
    posts: (thread) =>
      workspace.messages
        .filter((message) => message.thread_ts === thread && message.user === BOT.user)
        .map((raw) => {
          const buttons = objectsIn(raw.blocks).filter(({ type }) => type === "button");
          return {
            raw,
            text: textOf(raw),
            pings: pingsOf(raw),
            buttons: Object.fromEntries(buttons.map((button) => [button.text.text, button])),
          };
        }),
    privateNotes: (user) => workspace.privateNotes.filter((note) => note.user === user).map(textOf),
    interaction(user, { raw, buttons }, label) {
      const { channel, ts, thread_ts } = raw;
      return {
        type: "block_actions",
        team: { id: TEAM },
        user: { id: user, team_id: workspace.users[user]?.team_id ?? TEAM },
        trigger_id: randomUUID(),
        channel: { id: channel },
        container: { type: "message", channel_id: channel, message_ts: ts },
        message: { ts, thread_ts },
        actions: [{ ...buttons[label], block_id: "b", action_ts: workspace.stamp() }],
      };
    },
    interact: (payload) => deliver("interactive", payload),
    async click(user, post, label) {
      if (!(await slack.interact(slack.interaction(user, post, label))))
        throw new Error("The click was not acknowledged");
    },
  };
  return slack;
}
