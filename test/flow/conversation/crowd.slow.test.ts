import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { say } from "../../fakes/openai.js";
import { PLATFORMS } from "../../support/platforms.js";
import { until } from "../../support/wait.js";
import { ownWorld } from "../../support/world.js";

test.concurrent.for(PLATFORMS)(
  "on %s, 50 threads of one channel stream at once within the rate limits, and every answer arrives whole",
  { timeout: 150_000 },
  async ([, chat], context) => {
    const w = await ownWorld({ chat }, context);
    const channel = w.chat.newChannel();
    const answers = Array.from({ length: 50 }, (_, i) => Array.from({ length: 30 }, (_, n) => `t${i}w${n} `));
    const updates = () => w.chat.calls.filter(({ method }) => /appendStream|PATCH/.test(method)).length;
    // On a busy machine, quick answers would be whole before their drafts had been opened.
    const pace = () => sleep(updates() > 10 ? 200 : 1000);
    const threads = [];
    for (const deltas of answers) threads.push(await w.ask([say(deltas.join(""), { deltas, pace })], { channel }));
    await until(
      "every answer",
      () => threads.every((thread) => thread.posts().some(({ buttons }) => buttons["👍"])),
      120_000,
    );
    await w.idle();
    context.expect(threads.map((thread) => thread.texts())).toEqual(answers.map((deltas) => [deltas.join("").trim()]));
    expect(updates()).toBeGreaterThan(10);
    expect(w.chat.calls.filter(({ method, limited }) => limited && /Stream|Status/.test(method))).toEqual([]);
  },
);
