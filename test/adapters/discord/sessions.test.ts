import { describe, expect, onTestFinished, test } from "vitest";
import { Directory } from "#adapters/discord/directory.js";
import { whoAmI } from "#adapters/discord/identity.js";
import { createListener } from "#adapters/discord/listener.js";
import { createRest } from "#adapters/discord/rest.js";
import { fakeDiscord } from "../../fakes/discord.js";
import { BOT } from "../../fakes/discord-api.js";
import { silent } from "../../support/storage.js";
import { until } from "../../support/wait.js";

const QUICK = { upWithin: 400, resumeFor: 300, firstRetry: 20, betweenSessions: 20 };

/** The listener alone, with its inbox, bookmarks and lease in memory. */
async function listening(timing = QUICK) {
  const chat = await fakeDiscord({ limits: false });
  const { DISCORD_TOKEN: token, DISCORD_API_URL: url } = chat.variables;
  const rest = createRest(token, url);
  const connection = { token, rest, self: await whoAmI(rest), directory: new Directory(rest, () => []) };
  const listener = createListener({ ...connection, log: silent, timing }, "support");
  onTestFinished(() => listener.stop().finally(chat.close));
  const [heard, marks, lease] = [[], new Map(), { released: 0 }];
  const host = {
    intake: { message: async ({ text }) => heard.push(text) },
    bookmarks: {
      load: async () => new Map(marks),
      save: async (changes) => [...changes].map(([name, value]) => marks.set(name, value)),
      remove: async () => {},
    },
    alone: (signal, work) => work(signal).finally(() => lease.released++),
  };
  const channel = chat.newChannel();
  async function hears(text) {
    chat.write(chat.people.agent, `<@${BOT}> ${text}`, { channel, announce: true });
    await until(text, () => heard.includes(text) && listener.connected());
  }
  const openSockets = () => chat.sockets.clients.size + chat.gateway.hanging.size;
  return { ...chat, listener, lease, hears, openSockets, start: () => listener.start(host) };
}

describe.each([503, "hangs", "mute"])("with a host that goes wrong (%s)", (trouble) => {
  test("handshakes that fail at start leave exactly one session, and none after a stop", async () => {
    const { gateway, server, start, hears, listener, openSockets } = await listening();
    gateway.trouble = () => gateway.knocks.length <= 2 && trouble;
    await start();
    await hears("at last");
    await expect.poll(openSockets).toBe(1);
    await listener.stop();
    await expect.poll(openSockets).toBe(0);
    expect([server.identifies, gateway.knocks]).toEqual([1, ["main", "main", "main"]]);
  });

  test("a session that cannot be resumed gives up the lease, and a new one reads what was missed", async () => {
    const { gateway, server, start, hears, disconnect, lease, openSockets } = await listening();
    await start();
    gateway.trouble = (host) => host === "resume" && trouble;
    disconnect({ resumable: true });
    await hears("said meanwhile");
    await expect.poll(openSockets).toBe(1);
    expect([server.identifies, lease.released, gateway.knocks[1]]).toEqual([2, 1, "resume"]);
  });

  test("a stop in the middle of it leaves no socket behind", async () => {
    const { gateway, start, listener, openSockets } = await listening({ ...QUICK, upWithin: 60_000 });
    gateway.trouble = () => trouble;
    void start();
    await until("a handshake", () => gateway.knocks.length);
    await listener.stop();
    await expect.poll(openSockets).toBe(0);
  });
});

test("a short outage of the resume host costs no session", async () => {
  const { gateway, server, start, hears, disconnect, lease } = await listening({ ...QUICK, resumeFor: 60_000 });
  await start();
  gateway.trouble = () => gateway.knocks.length <= 3 && 503;
  disconnect({ resumable: true });
  await hears("replayed");
  expect([server.identifies, lease.released, gateway.knocks.length]).toEqual([1, 0, 4]);
});

test("when Discord asks for a reconnection, the session is resumed", async () => {
  const { gateway, server, sockets, start, hears } = await listening({ ...QUICK, resumeFor: 60_000 });
  await start();
  for (const socket of sockets.clients) socket.send(JSON.stringify({ op: 7, d: null }));
  await until("a second socket", () => gateway.knocks.length === 2);
  await hears("still here");
  expect(server.identifies).toBe(1);
});
