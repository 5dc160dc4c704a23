// Several processes, and faults in the servers that they share.

import { sql } from "drizzle-orm";
import { describe, expect, test } from "vitest";
import { fakeDiscord } from "../fakes/discord.js";
import { BOT } from "../fakes/discord-api.js";
import { inParts, say } from "../fakes/openai.js";
import { cableTo } from "../support/cable.js";
import { PLATFORMS } from "../support/platforms.js";
import { onServers } from "../support/storage.js";
import { chatThrough } from "../support/terminal.js";
import { gate, until } from "../support/wait.js";
import { ownWorld } from "../support/world.js";

async function worldBehind(variable, options) {
  const w = await ownWorld({ ...options, autostart: false });
  const cable = await cableTo(w.variables[variable]);
  w.variables[variable] = cable.address;
  const { port } = await w.start();
  return {
    w,
    cable,
    readyz: () =>
      fetch(`http://127.0.0.1:${port}/readyz`).then(async (reply) => `${reply.status} ${await reply.text()}`),
  };
}

describe.runIf(onServers)("on PostgreSQL", () => {
  test.runIf(process.env.TEST_REDIS_URL)(
    "with Redis down or slow, messages are accepted, and answered later",
    async () => {
      const { w, cable } = await worldBehind("REDIS_URL");
      cable.unplug();
      const whileDown = await w.ask([say("After the outage.")]);
      cable.plug().delayMs = 700;
      const whileSlow = await w.ask([say("Slowly.")]);
      await w.idle();
      expect([whileDown.texts(), whileSlow.texts()]).toEqual([["After the outage."], ["Slowly."]]);
      cable.delayMs = 0;
    },
  );

  test("with PostgreSQL down, Slack is not acknowledged and /readyz says so, and a turn in flight ends once it is back", async () => {
    const { w, cable, readyz } = await worldBehind("DATABASE_URL");
    const thinking = gate();
    const inFlight = await w.ask([say("Lost.", { wait: thinking }), say("Resumed.")]);
    await until("the model call", () => inFlight.requests().length);
    cable.unplug();
    thinking.open();
    const message = w.chat.write(w.agent, `<@UBOT> ${w.marker([say("Retried.")])}`);
    expect([await w.chat.event(message), await readyz()]).toEqual([false, "503 waiting for: database\n"]);
    await until("the turn to fail", () => w.logs.some(({ msg }) => msg.startsWith("a job failed")));

    cable.plug();
    expect([await w.chat.event(message, { retry: 1 }), await readyz()]).toEqual([true, "200 ready\n"]);
    await w.idle();
    expect([inFlight.texts(), w.thread(message.ts).texts()]).toEqual([["Resumed."], ["Retried."]]);
  });

  test("with PostgreSQL down, Discord's messages wait, and are answered with no restart", async () => {
    const { w, cable } = await worldBehind("DATABASE_URL", { chat: fakeDiscord });
    cable.unplug();
    const { id } = w.chat.write(w.agent, `<@${BOT}> ${w.marker([say("Kept.")])}`, { announce: true });
    await until("a failed attempt", () => w.logs.some(({ msg }) => msg.includes("not stored yet")));
    cable.plug();
    expect((await w.thread(id).shows("Kept.")).text).toBe("Kept.");
  });

  test("no connection is held during a model call, and a chat on the same database takes none of the bot's work", async () => {
    const w = await ownWorld();
    const thinking = gate();
    const threads = await Promise.all(Array.from({ length: 30 }, () => w.ask([say("Done.", { wait: thinking })])));
    await until("more model calls than there are connections", () =>
      threads.every((thread) => thread.requests().length),
    );
    expect(
      (
        await w.db.execute(
          sql`select from pg_stat_activity where datname = current_database() and xact_start < now() - interval '1 second'`,
        )
      ).rows,
    ).toEqual([]);
    expect((await chatThrough({ ...w.storage.variables }, ["show order W1"]))[1]).toContain("Ada Sample");
    thinking.open();
    await w.idle();
    expect(threads.flatMap((thread) => thread.texts())).toEqual(Array(30).fill("Done."));
  });

  test.each(PLATFORMS)("on %s, a Retry-After that one process heard is kept by another", async (_, chat) => {
    const w = await ownWorld({ chat, autostart: false });
    await w.start("ingress");
    const first = await w.start("worker");
    const channel = w.chat.newChannel();
    const global = w.chat.name === "discord" && { "x-ratelimit-global": "true" };
    w.chat.failPost({ status: 429, headers: { "retry-after": "4", ...global } });
    const one = await w.ask([say("One.")], { channel });
    const posts = () => w.chat.calls.filter(({ method }) => /postMessage|^POST .*messages$/.test(method));
    const refused = await until("the 429", () => posts()[0]);
    await first.stop();
    await w.start("worker");
    const two = await w.ask([say("Two.")], { channel });
    await w.idle();
    expect([one.texts(), two.texts()]).toEqual([["One."], ["Two."]]);
    expect(posts()[1].at - refused.at).toBeGreaterThanOrEqual(3990);
  });

  test("Stop reaches a turn in another process", async () => {
    const w = await ownWorld({ autostart: false });
    await Promise.all([w.start("ingress"), w.start("worker")]);
    const thread = await w.ask([inParts("Going on ", "for ever")]);
    await thread.shows("Going");
    await thread.reply("stop");
    await thread.shows("Stopped by");
    expect(thread.requests()[0].closed).toBe(true);
  });

  test("a worker frozen past its lease commits and posts nothing when it wakes", async () => {
    const w = await ownWorld({ autostart: false });
    await w.start("ingress");
    const frozen = await w.spawn("worker");
    const thinking = gate();
    const thread = await w.ask([say("From the frozen one.", { wait: thinking }), say("From its successor.")]);
    await until("the model call", () => thread.requests().length);
    frozen.signal("SIGSTOP");
    thinking.open();
    await w.start("worker");
    await thread.shows("successor");
    frozen.signal("SIGCONT");
    await until("it to notice", () => frozen.output.stderr.includes("left to another worker"));
    await w.idle();
    expect(thread.texts()).toEqual(["From its successor."]);
  });

  test.each([
    ["post", "chat.postMessage", () => [say("Once.")]],
    ["draft", "chat.startStream", () => [inParts("Half ", "way"), say("Once.")]],
  ])("a frozen worker's %s that lands after its successor's answer is taken back", async (_, method, steps) => {
    const w = await ownWorld({ autostart: false });
    await w.start("ingress");
    const frozen = await w.spawn("worker");
    const landing = gate();
    w.chat.fail(method, { wait: landing });
    const thread = await w.ask(steps());
    await until("it to be on its way", () => w.chat.calls.some((call) => call.method === method));
    frozen.signal("SIGSTOP");
    await w.start("worker");
    await thread.shows("Once.");
    landing.open();
    await until("it to land", () => thread.posts().length === 2);
    frozen.signal("SIGCONT");
    await expect.poll(thread.texts).toEqual(["Once."]);
  });

  test("on SIGTERM a worker finishes what it can in time, and hands the rest over", async () => {
    const w = await ownWorld({ autostart: false, config: { worker: { drain: "2s" } } });
    await w.start("ingress");
    const leaving = await w.spawn("worker");
    const thinking = gate();
    const [quick, slow] = [
      await w.ask([say("Finished.", { wait: thinking })]),
      await w.ask([say("Never.", { wait: gate() }), say("Handed over.")]),
    ];
    await until("both model calls", () => quick.requests().length && slow.requests().length);
    const exit = leaving.kill("SIGTERM");
    await until("it to be stopping", () => leaving.output.stderr.includes('"stopping"'));
    thinking.open();
    expect([(await exit).status, quick.texts(), slow.texts()]).toEqual([0, ["Finished."], []]);
    await w.start("worker");
    await w.idle();
    expect(slow.texts()).toEqual(["Handed over."]);
  });
});
