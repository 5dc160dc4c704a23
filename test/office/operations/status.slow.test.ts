import { sql } from "drizzle-orm";
import { expect, test } from "vitest";
import { z } from "zod";
import { defineAction, defineTool } from "#ports/tool/tool.js";
import { call, httpError, say } from "../../fakes/openai.js";
import { fakeSlack } from "../../fakes/slack.js";
import { countersign } from "../../support/binary.js";
import { gate, until } from "../../support/wait.js";
import { sharedWorld } from "../../support/world.js";

const described = { description: "Use in tests.", parameters: z.object({}) };
const broken = defineTool({ name: "broken", ...described, run: () => Promise.reject(new Error("down")) });
const doubtful = defineAction({
  name: "doubtful",
  ...described,
  effect: z.null(),
  plan: async () => ({ title: "Pay out", subject: { kind: "order", id: "#X1" }, effect: null }),
  execute: async () => ({ status: "unknown", summary: "Look in the bank." }),
});

async function withToken() {
  const slack = await fakeSlack();
  slack.variables.METRICS_TOKEN = "metrics-secret";
  return slack;
}

const w = sharedWorld({ chat: withToken, tools: (builtIn) => [...builtIn, broken, doubtful] });
const scrape = (token = "metrics-secret") =>
  fetch(`${w.chat.botUrl}/metrics`, { headers: { authorization: `Bearer ${token}` } });

test("/metrics needs its token, shows the work, and holds nothing personal", async () => {
  await w.answered([httpError(500), call("broken", {}), say("Done.")], { text: "secret words" });
  await w.click(w.lead, (await w.propose("doubtful", {})).first);
  const thinking = gate();
  const slow = await w.ask([say("Slow.", { wait: thinking })]);
  await until("the model call", () => slow.requests().length);
  const text = await (await scrape()).text();
  thinking.open();
  await w.idle();

  expect((await scrape("wrong")).status).toBe(401);
  for (const line of [
    'backlog{queue="threads"} 1',
    "turn_seconds_count 3",
    "first_text_seconds_count 3",
    'tool_errors_total{tool="broken"} 1',
    'model_errors_total{cause="unavailable"} 1',
    'kind="input"} 600',
    'approvals{state="unknown"} 1',
  ]) {
    expect(text).toContain(line);
  }
  expect(Number(/backlog_age_seconds\{queue="threads"\} (\S+)/.exec(text)[1])).toBeGreaterThan(0);
  expect(text).not.toMatch(/secret|UAGENT|slack:|#X1/);
});

test("status shows unknown results and what was set aside, and retry puts that back while the bot runs", async () => {
  w.chat.fail("users.info", { error: "missing_scope" });
  const turn = await w.answered([], { from: w.colleague });
  w.chat.failPost({ error: "is_archived" });
  const post = await w.answered([say("Kept for later.")]);

  const { stdout } = await countersign(w, ["status"]);
  expect(stdout).toMatch(
    /Last 24 hours: 5 turns[\s\S]*Tool errors +1 broken[\s\S]*"Pay out" in slack:\S+ Look in the bank/,
  );
  expect(stdout).toMatch(
    new RegExp(
      `1 turn and 1 post[\\s\\S]*post in slack:C\\d+:${post.id}: is_archived[\\s\\S]*turn in slack:C\\d+:${turn.id}: missing_scope`,
    ),
  );

  w.model.script(turn.marker, [say("Second time lucky.")]);
  expect((await countersign(w, ["retry"])).stdout).toBe("Put back 1 turn and 1 post.\n");
  await w.idle();
  expect([turn.texts().at(-1), post.texts().at(-1)]).toEqual(["Second time lucky.", "Kept for later."]);
  expect(await (await scrape()).text()).toMatch(/set_aside\{queue="threads"\} 0\n.*set_aside\{queue="posts"\} 0/);
});

test("a thread whose record is damaged is set aside once, blocks nothing, and can be dismissed", async () => {
  const thread = await w.answered([say("One.")]);
  await w.db.execute(sql`update transcript set entry = '{"kind":"nonsense"}' where thread_key like ${`%${thread.id}`}`);
  await w.db.execute(sql`update threads set failures = 6, on_show = '{}' where thread = ${thread.id}`);
  await thread.reply("more");
  await thread.shows("Something went wrong");
  await w.idle();
  expect((await w.answered([say("Unharmed.")])).texts()).toEqual(["Unharmed."]);
  expect(thread.texts()).toHaveLength(2);
  expect((await countersign(w, ["retry", "--dismiss"])).stdout).toBe("Dismissed 1 turn and 0 posts.\n");
});
