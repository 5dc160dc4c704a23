import { sql } from "drizzle-orm";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { waitBeforeIdentify } from "#adapters/discord/identify.js";
import { bookmarks } from "#engine/threads/tables.js";
import { fakeDiscord } from "../../fakes/discord.js";
import { BOT } from "../../fakes/discord-api.js";
import { say } from "../../fakes/openai.js";
import { countersign } from "../../support/binary.js";
import { onServers } from "../../support/storage.js";
import { until } from "../../support/wait.js";
import { ownWorld, sharedWorld } from "../../support/world.js";

describe("a running bot", () => {
  const w = sharedWorld({ chat: fakeDiscord });

  /** A mention, for which the test does not wait. */
  function mention(steps, options) {
    const marker = w.marker(steps);
    return w.thread(w.chat.write(w.agent, `<@${BOT}> ${marker}`, { announce: true, ...options }).id, marker);
  }

  test("reads back what was said while it was down, in channels, threads and direct messages, and answers nothing twice", async () => {
    const [open, archived] = [await w.answered([say("One.")]), await w.answered([say("One.")])];
    const direct = await w.answered([say("One.")], { channel: w.chat.directChannel(w.agent), mention: false });
    await w.stop();
    const busy = w.chat.newChannel();
    for (let i = 0; i < 120; i++) w.chat.write(w.guest, "chatter", { channel: busy });
    const fresh = mention([say("Found.")], { channel: busy });
    for (const thread of [open, archived, direct]) {
      w.model.script(thread.marker, [say("Two.")]);
      w.chat.write(w.agent, "while you were out", { thread: thread.id });
    }
    w.chat.server.channels.get(archived.id).thread_metadata.archived = true;

    await w.start();
    await Promise.all([fresh.shows("Found."), ...[open, archived, direct].map((thread) => thread.shows("Two."))]);
    await w.idle();
    expect([fresh, open, archived, direct].map((thread) => thread.texts().join(" "))).toEqual([
      "Found.",
      "One. Two.",
      "One. Two.",
      "One. Two.",
    ]);
  });

  test("has registered its commands once, and does so again only when they change", async () => {
    const registrations = () => w.chat.calls.filter(({ method }) => method.startsWith("PUT")).length;
    expect(registrations()).toBe(1);
    await w.restart({ commands: { name: "desk" } });
    expect([registrations(), w.chat.server.commands.map(({ name }) => name)]).toEqual([
      2,
      ["Ask Countersign about this", "desk"],
    ]);
  });

  test("never lets a cursor pass a message that it could not store", async () => {
    const channel = w.chat.newChannel();
    await w.db.execute(sql`alter table inbox add constraint refusing check (false) not valid`);
    const thread = mention([say("Stored at last.")], { channel });
    w.chat.write(w.guest, "later chatter", { channel, announce: true });
    await until("a failed attempt", () => w.logs.some(({ msg }) => msg.includes("not stored yet")));
    await w.stop();
    await w.withDb(async (db) => {
      expect((await db.select().from(bookmarks)).filter(({ name }) => name === channel)).toEqual([]);
      await db.execute(sql`alter table inbox drop constraint refusing`);
    }, "write");
    await w.start();
    await thread.shows("Stored at last.");
  });

  test.each([true, false])("misses nothing when its connection drops (session resumed: %s)", async (resumable) => {
    const before = w.chat.server.identifies;
    w.chat.disconnect({ resumable });
    await mention([say("Heard.")]).shows("Heard.");
    expect(w.chat.server.identifies - before).toBe(resumable ? 0 : 1);
  });

  test("prints an invite link with the least permissions", async () => {
    const link = new URL((await countersign(w, ["manifest", "discord"])).stdout);
    const bits = [10, 11, 14, 15, 16, 35, 38].reduce((all, bit) => all | (1n << BigInt(bit)), 0n);
    expect(Object.fromEntries(link.searchParams)).toEqual({
      client_id: BOT,
      scope: "bot applications.commands",
      permissions: String(bits),
    });
  });
});

test("a missing intent or a bad token is named with its switch, and few sessions left means waiting", async () => {
  const w = await ownWorld({ chat: fakeDiscord, autostart: false });
  const { server } = w.chat;
  server.contentIntent = false;
  await expect(w.start()).rejects.toThrow("turn on Message Content Intent");
  server.applicationFlags = 0;
  await expect(w.start()).rejects.toThrow("turn on Message Content Intent");
  expect(server.identifies).toBe(1);

  Object.assign(server, {
    contentIntent: true,
    applicationFlags: 1 << 19,
    sessions: { remaining: 8, reset_after: 3_600_000 },
  });
  const { port } = await w.start();
  expect([server.identifies, (await fetch(`http://127.0.0.1:${port}/readyz`)).status]).toEqual([1, 503]);

  w.variables.DISCORD_TOKEN = "another.token";
  await expect(w.start()).rejects.toThrow("Discord refused DISCORD_TOKEN");
});

test("no crash loop, however fast, uses up a day's sessions", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 60_000 }), (lifeMs) => {
      const limit = { total: 1000, remaining: 1000, reset_after: 86_400_000 };
      for (;;) {
        limit.reset_after -= waitBeforeIdentify(limit);
        if (limit.reset_after <= 0) break;
        limit.remaining -= 1;
        limit.reset_after -= lifeMs;
      }
      expect(limit.remaining).toBeGreaterThanOrEqual(10);
    }),
  );
});

test.runIf(onServers)(
  "a worker opens no gateway, and a second ingress stands by until the first has gone",
  async () => {
    const w = await ownWorld({ chat: fakeDiscord, autostart: false });
    const first = await w.start("ingress");
    await Promise.all([w.start("worker"), w.start("ingress")]);
    expect(w.chat.server.identifies).toBe(1);
    await first.stop();
    const thread = await w.ask([say("From the standby.")]);
    await thread.shows("From the standby.");
    expect(w.chat.server.identifies).toBe(2);
  },
);
