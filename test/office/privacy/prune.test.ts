import { sql } from "drizzle-orm";
import { expect, test } from "vitest";
import { receiveMessage } from "#engine/inbox/inbox.js";
import { concerning } from "#office/privacy/concerned.js";
import { prune } from "#office/privacy/prune.js";
import { say } from "../../fakes/openai.js";
import { bigOrders } from "../../support/shop.js";
import { until } from "../../support/wait.js";
import { sharedWorld } from "../../support/world.js";

const w = sharedWorld({ snapshot: bigOrders(4), config: { retention: { transcripts: "forever" } } });

const rows = async (statement) => (await w.db.execute(statement)).rows;
const pruneNow = () => prune(w.db, new AbortController().signal);

async function age(days) {
  const earlier = (column) => sql.raw(`${column} = ${column} - interval '${days} days'`);
  await rows(sql`update inbox set ${earlier("received_at")}, ${earlier("sent_at")}`);
  await rows(sql`update clicks set ${earlier("received_at")}`);
  await rows(sql`update approvals set ${earlier("created_at")}`);
}

test("handled messages are pruned even if text is kept forever, and are still known when they come again", async () => {
  const thread = await w.answered([say("Hello.")], { from: w.colleague });
  await age(2);
  await pruneNow();
  await age(30);
  const [first] = await rows(sql`select inbox.*, platform, channel from inbox join threads on key = thread_key`);
  await rows(sql`insert into inbox (thread_key, event_id, state, sent_at, received_at)
    select thread_key, n::text, (case n when 1 then 'set_aside' else 'ignored' end), sent_at, received_at
    from inbox, generate_series(1, 2500) as n`);
  await w.restart();
  await until("the inbox to be pruned", async () => (await rows(sql`select from inbox`)).length === 1);

  const place = { platform: first.platform, channel: first.channel, thread: thread.id };
  const again = {
    id: first.event_id,
    place,
    author: first.author,
    text: "hi",
    to: "bot",
    sentAt: new Date(first.sent_at),
  };
  await receiveMessage({ db: w.db, lane: "bot", wake: expect.fail }, again);
  expect(await rows(sql`select state from inbox`)).toEqual([{ state: "set_aside" }]);
  expect((await concerning(w.db, { kind: "person", id: w.colleague })).threads).toEqual([first.thread_key]);
  await thread.reply("more", [say("Still here.")]);
  await thread.shows("Still here.");
});

test("clicks and card messages go only once their card cannot change", async () => {
  const cards = [];
  for (const [i, amount] of [20, 20, 2000, 20].entries()) cards.push(await w.refund(`#W${i + 1}`, amount));
  const [done, denied, open, undrawn] = cards;
  await w.click(w.agent, done.first);
  await w.click(w.lead, denied.first, "Deny");
  await w.click(w.lead, open.first);
  await w.click(w.agent, undrawn.first);
  await rows(sql`insert into outbox (lane, line, place, parcel, due_at, set_aside_at)
    select lane, thread_key, place, json_build_object('kind', 'card_edit', 'approvalId', id), now(), now()
    from approvals where subject = 'order:#W4'`);
  const kept = async (table) =>
    (await rows(sql`select subject from approvals where id in (select approval_id from ${sql.raw(table)}) order by 1`))
      .map(({ subject }) => subject.slice(-1))
      .join("");

  await pruneNow();
  expect([await kept("clicks"), await kept("card_messages")]).toEqual(["1234", "1234"]);
  await age(8);
  await pruneNow();
  expect([await kept("clicks"), await kept("card_messages")]).toEqual(["234", "234"]);
  await w.click(w.lead, open.cards()[0], "Deny");
  expect(open.cards()).toEqual([]);
});
