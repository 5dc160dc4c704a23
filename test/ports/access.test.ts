import { expect, test } from "vitest";
import { say } from "../fakes/openai.js";
import { bigOrders } from "../support/shop.js";
import { sharedWorld } from "../support/world.js";

const w = sharedWorld({
  snapshot: bigOrders(1),
  config: {
    access: {
      staff: ["slack:UAGENT", "slack:UGUEST"],
      approvers: ["slack-group:S1"],
      channels: ["slack:C1", "discord:1"],
    },
    limits: { messages_per_user_per_minute: 3 },
  },
});

test("a user group's members are approvers, and so staff", async () => {
  w.chat.workspace.groups.S1 = [w.lead, w.manager];
  const thread = await w.refund("#W1", 150, { from: w.manager, channel: "C1" });
  expect(thread.first.text).toContain("<!subteam^S1>");
  await w.click(w.manager, thread.first);
  expect(await w.refunds("#W1")).toEqual([]);
  await w.click(w.lead, thread.first);
  expect(await w.refunds("#W1")).toEqual([150]);
});

test("once staff are named, a guest who is named is in and a member who is not is out", async () => {
  expect((await w.answered([say("Yes.")], { from: w.guest, channel: "C1" })).texts()).toEqual(["Yes."]);
  expect((await w.answered([], { from: w.colleague, channel: "C1" })).texts()).toEqual([]);
  expect(w.chat.privateNotes(w.colleague)).toEqual([expect.stringContaining("slack:UCOLLEAGUE to access.staff")]);
});

test("outside the named channels the bot only says which setting to change", async () => {
  expect((await w.answered([], { from: w.guest, channel: "C2" })).texts()).toEqual([]);
  expect(w.chat.privateNotes(w.guest)).toEqual([expect.stringContaining("slack:C2 to access.channels")]);
});

test("somebody past the rate limit is told once, and others are not held up", async () => {
  const threads = [];
  for (let i = 0; i < 5; i++) threads.push(await w.answered(i < 3 ? [say("Yes.")] : [], { channel: "C1" }));
  expect(threads.map((thread) => thread.posts().length)).toEqual([1, 1, 1, 0, 0]);
  expect(w.chat.privateNotes(w.agent)).toEqual([expect.stringContaining("more than 3 messages in a minute")]);
  expect((await w.answered([say("Yes.")], { from: w.lead, channel: "C1" })).texts()).toEqual(["Yes."]);
});
