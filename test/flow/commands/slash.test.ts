import { describe, expect, test } from "vitest";
import { say } from "../../fakes/openai.js";
import { PLATFORMS } from "../../support/platforms.js";
import { bigOrders } from "../../support/shop.js";
import { sharedWorld } from "../../support/world.js";

describe.each(PLATFORMS)("on %s", (_, chat) => {
  const w = sharedWorld({ chat, snapshot: bigOrders(3), config: { commands: { name: "/Desk" } } });

  async function reply(person, text, options) {
    const before = w.chat.privateNotes(person).length;
    await w.chat.command(person, text, options);
    await w.idle();
    return w.chat.privateNotes(person).slice(before).join("\n");
  }

  test("order and customer answer privately, with no model call, and are on the record", async () => {
    expect(await reply(w.agent, "order w1")).toMatch(
      /Order id: #W1[\s\S]*Status: delivered[\s\S]*• .*Kettle.*5000.00 USD/,
    );
    for (const who of ["ZOE@example.com", "zoë sample", "Sample 00001", "c1"]) {
      expect(await reply(w.agent, `customer ${who}`)).toMatch(/Name: Zoë Sample[\s\S]*• #W3, delivered/);
    }
    expect(await reply(w.agent, "order W9")).toContain('no order "W9"');
    expect(await reply(w.agent, "customer Nobody Here")).toContain("found no customer");
    expect(w.model.requests).toEqual([]);
    expect((await w.audit({ order: "W1" }))[0]).toMatchObject({
      event: "look_up",
      requesters: [`${w.chat.name}:${w.agent}`],
      customerIds: ["c1"],
    });
  });

  test.each(["order W1", "customer c1", "ask hello", "pending", "help"])("%s is for staff only", async (text) => {
    expect(await reply(w.guest, text)).toMatch(/^I only work for the support team[^\n]*$/);
  });

  test("ask opens a thread in which its asker is the requester, once even if the post is in doubt", async () => {
    const channel = w.chat.newChannel();
    const marker = w.marker([say("Asked and answered.")]);
    w.chat.failPost({ status: 502, lands: true });
    await reply(w.agent, `ask where is @everyone's kettle? ${marker}`, { channel });
    const [opener, ...more] = w.chat.channelPosts(channel);
    expect([opener, more]).toMatchObject([{ text: expect.stringContaining("asked: where is"), pings: [w.agent] }, []]);
    const thread = w.thread(w.chat.idOf(opener), marker);
    await thread.reply("and then?", [say("Following.")]);
    await w.idle();
    expect(thread.texts()).toEqual(["Asked and answered.", "Following."]);
  });

  test("asking about a message quotes it, and answers in its thread", async () => {
    const marker = w.marker([say("About that.")]);
    const message = w.chat.write(w.guest, `My kettle leaks ${marker}`);
    await w.chat.askAbout(w.agent, message);
    await w.idle();
    const thread = w.thread(message.id, marker);
    expect(thread.texts()).toEqual([`<@${w.agent}> asked me about a message here.`, "About that."]);
    expect(thread.requests()[0].items.map(({ content }) => content)).toEqual([
      expect.stringMatching(/^\{"quoted_material".*\nMy kettle leaks/),
      expect.stringMatching(/^\{"staff_message"/),
    ]);
  });

  test("pending lists what awaits me and nobody else, with links", async () => {
    const [large, small] = [await w.refund("#W2", 150), await w.refund("#W3", 20, { from: w.colleague })];
    const [ofLarge, ofSmall] = [large, small].map(({ first }) => w.chat.idOf(first));
    expect(await reply(w.lead, "pending")).toMatch(new RegExp(`2 cards[\\s\\S]*${ofLarge}[\\s\\S]*${ofSmall}`));
    expect(await reply(w.colleague, "pending")).toMatch(/^1 card waiting[\s\S]*Refund 20.00 USD/);
    expect(await reply(w.agent, "pending")).toBe("Nothing is waiting for you.");
  });

  test("help uses the configured name, and a thread's command says where it belongs", async () => {
    expect(await reply(w.agent, "help")).toMatch(/\/desk order ID[\s\S]*unmute/);
    expect(await reply(w.agent, "reset")).toContain('Write just "reset" in the thread');
  });
});
