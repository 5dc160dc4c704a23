// A Slack and a model that cost as little as they can, so that what is measured is the bot.
import { createHmac } from "node:crypto";
import { Agent, request } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { loopback, sendJson } from "../test/fakes/server.js";

const SECRET = "bench-signing-secret";
const agent = new Agent({ keepAlive: true, maxSockets: 64 });

const REPLIES = {
  "auth.test": { user_id: "UBOT", bot_id: "B1", team_id: "T1", user: "bot" },
  "users.info": { user: { id: "U1", team_id: "T1", name: "agent", profile: { display_name: "agent" } } },
  "conversations.info": { channel: { id: "C1", name: "support" } },
  "conversations.replies": { messages: [] },
};

function responseEvents(id: number): string {
  const part = { type: "output_text", text: "Answered.", annotations: [] };
  const item = { type: "message", id: `msg_${id}`, role: "assistant", status: "completed", content: [part] };
  const usage = { input_tokens: 10, output_tokens: 2 };
  const response = { id: `resp_${id}`, object: "response", created_at: 0, model: "bench", output: [item], usage };
  const at = { item_id: item.id, output_index: 0, content_index: 0 };
  return [
    { type: "response.created", response: { ...response, status: "in_progress", output: [] } },
    { type: "response.output_item.added", output_index: 0, item: { ...item, content: [] } },
    { type: "response.output_text.delta", ...at, delta: part.text },
    { type: "response.output_item.done", output_index: 0, item },
    { type: "response.completed", response: { ...response, status: "completed" } },
  ]
    .map((event) => `event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`)
    .join("");
}

export interface Rig {
  variables: Record<string, string>;
  botUrl: string;
  modelDelayMs: number;
  /** The model answers nothing until this settles. */
  modelGate?: Promise<unknown>;
  /** Model calls that have been made and not answered. */
  waiting: number;
  /** Sends a message, in a new thread unless one is given. `answered` resolves when the reply is posted. */
  send(thread?: string): { thread: string; acked: Promise<unknown>; answered: Promise<unknown> };
  close(): void;
}

export async function createRig(): Promise<Rig> {
  let serial = 0;
  const problems: string[] = [];
  const listeners = new Map<string, () => void>();
  const stamp = (): string => `${Math.floor(Date.now() / 1000)}.${String(++serial % 1e6).padStart(6, "0")}`;

  const { url, close } = await loopback(problems, async ({ url: path }, raw, response) => {
    if (path === "/v1/responses") {
      rig.waiting += 1;
      if (rig.modelDelayMs) await sleep(rig.modelDelayMs, undefined, { ref: false });
      await rig.modelGate;
      rig.waiting -= 1;
      return response.writeHead(200, { "content-type": "text/event-stream" }).end(responseEvents(++serial));
    }
    sendJson(response, 200, { ok: true, ts: stamp(), ...REPLIES[path.slice("/api/".length)] });
    if (raw.includes("Answered")) listeners.get(/thread_ts\W+([\d.]+)/.exec(raw)?.[1] ?? "")?.();
  });

  function deliver(event: object): Promise<void> {
    const body = JSON.stringify({
      type: "event_callback",
      team_id: "T1",
      event_id: `Ev${++serial}`,
      is_ext_shared_channel: false,
      event,
    });
    const time = Math.floor(Date.now() / 1000);
    const signature = `v0=${createHmac("sha256", SECRET).update(`v0:${time}:${body}`).digest("hex")}`;
    const headers = {
      "content-type": "application/json",
      "x-slack-request-timestamp": time,
      "x-slack-signature": signature,
    };
    return new Promise((resolve, reject) => {
      request(`${rig.botUrl}/slack/events`, { method: "POST", headers, agent }, (reply) => {
        reply
          .resume()
          .on("end", () =>
            reply.statusCode === 200 ? resolve() : reject(new Error(`An event got HTTP ${reply.statusCode}`)),
          );
      })
        .on("error", reject)
        .end(body);
    });
  }

  const rig: Rig = {
    variables: {
      SLACK_BOT_TOKEN: "xoxb-bench",
      SLACK_SIGNING_SECRET: SECRET,
      SLACK_API_URL: `${url}/api/`,
      OPENAI_API_KEY: "bench",
      OPENAI_BASE_URL: `${url}/v1`,
    },
    botUrl: "",
    modelDelayMs: 0,
    waiting: 0,
    send(existing) {
      const ts = stamp();
      const thread = existing ?? ts;
      const answered = new Promise<void>((resolve) => listeners.set(thread, resolve));
      const message = {
        channel: "C1",
        channel_type: "channel",
        user: "U1",
        team: "T1",
        ts,
        thread_ts: existing,
        text: existing ? "and then?" : "<@UBOT> hello",
      };
      // As Slack does, a mention is sent twice.
      const acked = Promise.all(
        (existing ? ["message"] : ["app_mention", "message"]).map((type) => deliver({ ...message, type })),
      );
      return { thread, acked, answered: acked.then(() => answered) };
    },
    close() {
      agent.destroy();
      close();
      if (problems.length > 0) throw new Error(problems[0]);
    },
  };
  return rig;
}
