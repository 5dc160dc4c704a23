// The peer: a small bot on Vercel's Chat SDK, with its state in Redis. It keeps no transcript and has no tools.
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { createOpenAI } from "@ai-sdk/openai";
import { createSlackAdapter } from "@chat-adapter/slack";
import { createRedisState } from "@chat-adapter/state-redis";
import { streamText } from "ai";
import { Chat } from "chat";

const { SLACK_BOT_TOKEN, SLACK_SIGNING_SECRET, SLACK_API_URL, OPENAI_API_KEY, OPENAI_BASE_URL, REDIS_URL } =
  process.env;

const model = createOpenAI({ apiKey: OPENAI_API_KEY, baseURL: OPENAI_BASE_URL }).responses("gpt-6.1-terra");
const bot = new Chat({
  userName: "peer",
  adapters: {
    slack: createSlackAdapter({
      botToken: SLACK_BOT_TOKEN,
      signingSecret: SLACK_SIGNING_SECRET,
      apiUrl: SLACK_API_URL,
    }),
  },
  state: createRedisState({ url: REDIS_URL }),
  concurrency: "queue",
  logger: "error",
});

/** Like ours, it reads a streamed response, and posts a quick one as one message. */
async function answer(thread, message) {
  await thread.post(await streamText({ model, prompt: message.text }).text);
}

bot.onNewMention(async (thread, message) => {
  await thread.subscribe();
  await answer(thread, message);
});
bot.onSubscribedMessage(answer);
await bot.initialize();

const server = createServer(async (request, response) => {
  const event = new Request(`http://127.0.0.1${request.url}`, {
    method: "POST",
    headers: request.headers,
    body: await text(request),
  });
  const reply = await bot.webhooks.slack(event, { waitUntil() {} });
  response.writeHead(reply.status).end(await reply.text());
});
server.listen(0, "127.0.0.1", () =>
  process.stderr.write(`${JSON.stringify({ port: server.address().port, msg: "ready" })}\n`),
);
