// Getting a card to its approvers, and their answer back.
import { describe, expect, test } from "vitest";
import { call, say } from "../../fakes/openai.js";
import { PLATFORMS } from "../../support/platforms.js";
import { bigOrders } from "../../support/shop.js";
import { sharedWorld } from "../../support/world.js";

describe.each(PLATFORMS)("on %s", (_, chat) => {
  const w = sharedWorld({
    chat,
    snapshot: bigOrders(6),
    config: ({ name, channels }) => ({
      approvals: {
        channel: `${name}:${channels.approvals}`,
        tools: { change_customer_address: { expires_after: "8s" } },
      },
    }),
  });
  const approvers = () => w.chat.access.approvers.map((entry) => entry.split(":")[1]);
  const copies = () => w.chat.channelPosts(w.chat.channels.approvals);

  test("a card that the requester can confirm disturbs no approver", async () => {
    expect((await w.refund("#W1", 20)).first.pings).toEqual([w.agent]);
    expect(copies()).toEqual([]);
  });

  test("one that needs somebody else mentions the approvers, is copied to their channel, and settles in both places", async () => {
    const thread = await w.propose("refund_order", {
      order_id: "#W2",
      amount: 150,
      reason: `ask <@${w.colleague}> @everyone`,
    });
    const [copy] = copies();
    expect([thread.first.pings, copy.pings]).toEqual(Array(2).fill([w.agent, ...approvers()]));
    expect(copy.text).toContain(thread.id);
    await w.click(w.colleague, copy);
    expect(w.chat.privateNotes(w.colleague)).toEqual([expect.stringContaining("not yours to decide")]);
    await w.click(w.lead, copy);
    expect(await w.refunds("#W2")).toEqual([150]);
    for (const card of [thread.posts()[0], copies()[0]])
      expect([card.text, card.buttons]).toEqual([expect.stringContaining("was refunded"), {}]);
  });

  test("Deny takes effect at once, and the denier's reason reaches the card, the thread, the model and the trail", async () => {
    const thread = await w.refund("#W3", 150);
    await w.click(w.lead, thread.first, "Deny");
    const [denied] = thread.posts();
    expect(Object.keys(denied.buttons)).toEqual(["Add a reason"]);
    await w.chat.fillIn(w.manager, denied, "Add a reason", "Not mine to give");
    await w.chat.fillIn(w.lead, denied, "Add a reason", "Already replaced @everyone");
    await w.idle();
    expect(w.chat.privateNotes(w.manager).at(-1)).toContain("Only the person who denied");
    expect(thread.posts()[0].buttons).toEqual({});
    expect([thread.texts()[0], copies().at(-1).text, thread.requests().at(-1).items.at(-1).content]).toEqual(
      Array(3).fill(expect.stringContaining("Already replaced")),
    );
    expect(await thread.shows("denied with this reason: Already replaced")).toMatchObject({ pings: [w.agent] });
    expect((await w.audit({ order: "W3" })).at(-1)).toMatchObject({
      event: "deny_reason",
      actor: `${w.chat.name}:${w.lead}`,
      text: "Already replaced @everyone",
    });
  });

  test("a copy that cannot be delivered is reported in the thread", async () => {
    const { approvals } = w.chat.channels;
    w.chat.failPost({
      error: "restricted_action",
      ...(w.chat.name === "discord" && { status: 403 }),
      when: ({ channel, ids }) => (channel ?? ids[0]) === approvals,
    });
    expect((await w.refund("#W6", 150)).texts()).toContainEqual(
      expect.stringContaining("could not get a copy of this card to approvals.channel"),
    );
  });

  test("the same request from another thread is pointed to the open card", async () => {
    const first = await w.refund("#W4", 150);
    expect((await w.refund("#W4", 150, { from: w.colleague })).texts()[0]).toMatch(
      new RegExp(`already has an open card.*${first.id}`),
    );
  });

  test("approvers are reminded once before a card expires", async () => {
    const address = {
      customer_id: "c1",
      address1: "2 New St",
      address2: "",
      city: "X",
      state: "CO",
      country: "USA",
      zip: "1",
    };
    const thread = await w.propose("change_customer_address", address);
    await thread.shows("Ask again for a new card");
    await w.idle();
    expect(thread.posts().filter(({ text }) => text.includes("is still waiting"))).toMatchObject([
      { pings: approvers() },
    ]);
  });

  test("with no channel for approvals, a card from a direct message goes to the approvers' own", async () => {
    await w.restart({ approvals: {} });
    await w.answered([call("refund_order", { order_id: "#W5", amount: 150, reason: "x" }), say("Proposed.")], {
      channel: w.chat.directChannel(w.agent),
      mention: false,
    });
    await w.click(w.manager, w.chat.channelPosts(w.chat.directChannel(w.manager)).at(-1));
    expect(await w.refunds("#W5")).toEqual([150]);
  });
});
