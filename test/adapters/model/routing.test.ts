import { describe, expect, test } from "vitest";
import { call, fakeOpenAi, httpError, say } from "../../fakes/openai.js";
import { PLATFORMS } from "../../support/platforms.js";
import { gate, until } from "../../support/wait.js";
import { sharedWorld } from "../../support/world.js";

const model = () => fakeOpenAi({ validate: true });
const settings = { provider: "openai", state: "replay", verbosity: "low", fallback: "no-reasoning", retries: 0 };

describe.each(PLATFORMS)("on %s", (_, chat) => {
  const w = sharedWorld({ chat, model, config: { model: settings } });

  async function research(...steps) {
    const marker = w.marker(steps);
    const channel = w.chat.newChannel();
    await w.chat.command(w.agent, `research ${marker}`, { channel });
    const request = await until("the model call", () =>
      w.model.requests.find((each) => each.marker === marker && each.reply),
    );
    const thread = w.thread(w.chat.idOf(w.chat.channelPosts(channel)[0]), marker);
    await until(
      "its id to be stored",
      async () =>
        (await w.db.execute(`select from transcript where entry ->> 'id' = '${request.reply.id}'`)).rows.length,
    );
    return [thread, request];
  }

  test("a thumbs-down offers Try harder, once, which asks the strong model at high effort for that turn alone", async () => {
    const thread = await w.answered([say("Short.")]);
    for (const person of [w.agent, w.colleague]) await w.click(person, thread.posts()[0], "👎");
    w.model.script(thread.marker, [call("calculate", { expression: "1" }), say("Thorough.")]);
    for (const _ of [1, 2]) await w.click(w.agent, thread.posts()[1], "Try harder");
    await thread.reply("thanks", [say("Welcome.")]);
    await w.idle();
    expect(thread.texts()).toEqual(["Short.", expect.stringContaining("stronger model"), "Thorough.", "Welcome."]);
    expect(
      thread.requests().map(({ body }) => `${body.model} ${body.reasoning.effort} ${body.text.verbosity}`),
    ).toEqual(["gpt-6.1-terra low low", "gpt-6.2-sol high low", "gpt-6.2-sol high low", "gpt-6.1-terra low low"]);
  });

  test("research runs in the background, and after a restart the same response is waited for", async () => {
    const thinking = gate();
    const [thread, { body }] = await research(say("Found.", { beforeEnd: () => thinking, deltas: [] }));
    expect(body).toMatchObject({ model: "gpt-6.2-sol", reasoning: { effort: "high" }, background: true });
    await w.restart();
    thinking.open();
    await w.idle();
    expect([thread.texts(), thread.requests().length]).toEqual([["Found."], 1]);
  });

  test("Stop cancels it at the provider", async () => {
    const [thread, { reply }] = await research(say("Never.", { beforeEnd: gate, deltas: [] }));
    await thread.reply("stop");
    await w.idle();
    expect([w.model.inBackground.get(reply.id).status, thread.texts()]).toEqual([
      "cancelled",
      [expect.stringContaining("Stopped by")],
    ]);
  });

  test("a stream that breaks does not start it again, nor does a question about it that fails", async () => {
    w.model.polling.failures = 2;
    const [thread] = await research(say("Whole.", { end: "reset" }));
    await w.idle();
    expect([thread.texts(), thread.requests().length]).toEqual([["Whole."], 1]);
  });

  test("the fallback answers when the main model fails, alone while its circuit is open, and without what it does not take", async () => {
    const models = async (steps) => (await w.answered(steps)).requests().map(({ body }) => body.model);
    for (const _ of [1, 2])
      expect(await models([httpError(503), say("Here.")])).toEqual(["gpt-6.1-terra", "no-reasoning"]);
    expect(await models([say("Here.")])).toEqual(["no-reasoning"]);
    expect(w.logs.filter(({ off }) => off)).toMatchObject([{ model: "no-reasoning", off: ["model.effort"] }]);
  });
});
