// What every commerce back end must do, from the message to the settled card.
import { writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { call, say } from "../../fakes/openai.js";
import { fakeShopify } from "../../fakes/shopify.js";
import { fakeStripe } from "../../fakes/stripe.js";
import { bigOrders } from "../../support/shop.js";
import { until } from "../../support/wait.js";
import { ownWorld, sharedWorld } from "../../support/world.js";

/** The store has no network to fail, so its faults are put around its refund. */
function storeDriver() {
  const planned = [];
  const never = new Promise(() => {});
  const faulty = (tool) => ({
    ...tool,
    async execute(...args) {
      const kind = planned.shift();
      if (kind === "stuck") await never;
      const result = await tool.execute(...args);
      if (kind === "lost") throw new Error("The reply was lost");
      return kind === "silent" ? never : result;
    },
  });
  let orders = 0;
  return {
    options: {
      snapshot: bigOrders(20),
      tools: (all) => all.map((tool) => (tool.name === "refund_order" ? faulty(tool) : tool)),
    },
    newOrder: (w) => {
      const id = `#W${++orders}`;
      return {
        id,
        refunds: () => w.refunds(id),
        async refundElsewhere() {
          const store = await w.store();
          const { payment_history } = store.orders[id];
          payment_history.push({ ...payment_history[0], transaction_type: "refund", amount: 5 });
          await w.load(store);
        },
      };
    },
    fail: (_w, kind, times = 1) => planned.push(...Array(times).fill(kind)),
    /** Gives a promise of the bot's death, just after the back end has acted. */
    crash(w, bot) {
      const step = "insert store_changes, update store_customers, update store_orders #1";
      writeFileSync(join(w.cwd, "order.json"), JSON.stringify({ step, when: "after" }));
      return bot.closed;
    },
    nodeOptions: ["--import", resolve("test/crash/kill-at-step.mjs")],
  };
}

function vendorDriver(vendor, refund, newOrder, expireToken) {
  return {
    options: { vendor },
    newOrder: (w) => newOrder(w.vendor),
    fail: (w, kind, times) => w.vendor.fail(refund, kind, times),
    async crash(w, bot) {
      w.vendor.fail(refund, "silent");
      await until("the refund to arrive", () => w.vendor.count(refund));
      await bot.kill("SIGKILL");
    },
    expireToken,
  };
}

const drivers = {
  "the built-in store": storeDriver(),
  Shopify: vendorDriver(
    fakeShopify,
    /mutation Refund/,
    (shopify) => {
      const order = shopify.addOrder();
      return {
        id: order.name,
        refunds: async () => shopify.refundsOn(order),
        refundElsewhere: () => shopify.refundElsewhere(order, 500),
      };
    },
    { expire: (shopify) => shopify.expireTokens(), restore() {}, card: "20.00 USD was refunded", refunds: [20] },
  ),
  Stripe: vendorDriver(
    fakeStripe,
    /POST refunds/,
    (stripe) => {
      const charge = stripe.addCharge();
      return {
        id: charge.id,
        refunds: async () => stripe.refundsOn(charge).map((cents) => cents / 100),
        refundElsewhere: () => stripe.addRefund(charge, 500),
      };
    },
    // A key cannot be renewed, so the card says which setting to look at.
    {
      expire: ({ behaviour }) => (behaviour.key += "x"),
      restore: ({ behaviour }) => (behaviour.key = behaviour.key.slice(0, -1)),
      card: /out of date.*check STRIPE_SECRET_KEY/s,
      refunds: [],
    },
  ),
};

const config = { tools: { timeout: "2s" } };

describe.each(Object.entries(drivers))("%s", (name, driver) => {
  const w = sharedWorld({ ...driver.options, config });
  const isVendor = driver.expireToken !== undefined;

  /** Gives the settled card's text, and the refunds that the order then has. */
  async function refundAfter(prepare) {
    const order = driver.newOrder(w);
    const thread = await w.refund(order.id, 20);
    await prepare(order);
    await w.chat.click(w.lead, thread.posts()[0], "Approve");
    await thread.shows("Noted.");
    await w.idle();
    return [thread.posts()[0].text, await order.refunds()];
  }
  const done = [expect.stringContaining("20.00 USD was refunded"), [20]];

  test("a refund moves nothing until it is approved, and then moves once", async () => {
    expect(await refundAfter(async (order) => expect(await order.refunds()).toEqual([]))).toEqual(done);
  });

  test("more than was paid, an amount with too many decimals and an unknown order get no card", async () => {
    const { id } = driver.newOrder(w);
    for (const [order, amount, why] of [
      [id, 99_999, "can still be refunded"],
      [id, 1.234, "2 decimals"],
      ["#nothing", 5, "There is no"],
    ]) {
      const thread = await w.refund(order, amount);
      expect([thread.first, thread.outputs()[0]]).toEqual([undefined, expect.stringContaining(why)]);
    }
  });

  test("a reply that is lost after the back end acted ends as done, once", async () => {
    expect(await refundAfter(() => driver.fail(w, "lost"))).toEqual(done);
  });

  test.each(["silent", "stuck"])("a time-out on a back end that is %s ends as done, once", async (kind) => {
    expect(await refundAfter(() => driver.fail(w, kind))).toEqual(done);
  });

  test("a refund made elsewhere while the card waited makes it stale", async () => {
    expect(await refundAfter((order) => order.refundElsewhere())).toEqual([
      expect.stringContaining("outside Countersign"),
      [5],
    ]);
  });

  test("another of the bot's own refunds does not, and the redrawn card can be approved", async () => {
    const other = async ({ id }) => w.click(w.lead, (await w.refund(id, 7)).first);
    expect(await refundAfter(other)).toEqual([done[0], [7, 20]]);
  });

  if (isVendor) {
    test("429 is waited out", async () => {
      expect(await refundAfter(() => driver.fail(w, 429))).toEqual(done);
    });

    test("429 that goes on fails the card, with nothing moved", async () => {
      expect(await refundAfter(() => driver.fail(w, 429, 50))).toEqual([
        expect.stringContaining(`${name} is limiting our requests`),
        [],
      ]);
      w.vendor.mend();
    });

    test("a token that expired while the card waited is renewed, or named", async () => {
      const { expire, restore, card, refunds } = driver.expireToken;
      expect(await refundAfter(() => expire(w.vendor))).toEqual([expect.stringMatching(card), refunds]);
      restore(w.vendor);
    });

    test("nothing of the sample shop is offered, though it is still in the database", async () => {
      await w.restart({ backends: {} });
      await w.restart();
      const asked = [
        call("search_knowledge", { query: "return window" }),
        call("get_ticket", { ticket_id: "T1" }),
        call("get_order", { order_id: "#W1" }),
      ];
      const thread = await w.answered([...asked, say("Nothing.")]);
      expect(thread.outputs()).toEqual([
        '{"articles":[]}',
        expect.stringContaining("no ticket"),
        expect.stringContaining("There is no"),
      ]);
      expect(Object.keys((await w.store()).orders)).toContain("#W1");
    });
  }

  test("a crash just after the back end acted ends as done, once", async () => {
    const own = await ownWorld({ vendor: driver.options.vendor, snapshot: driver.options.snapshot, autostart: false });
    const bot = await own.spawn("all", { nodeOptions: driver.nodeOptions });
    const order = driver.newOrder(own);
    const thread = await own.ask([
      call("refund_order", { order_id: order.id, amount: 20, reason: "damaged" }),
      say("Proposed."),
    ]);
    await thread.shows("Proposed.");
    await Promise.all([driver.crash(own, bot), own.chat.click(own.lead, await thread.card(), "Approve")]);
    await own.start();
    await thread.shows("Noted.");
    expect([thread.posts()[0].text, await order.refunds()]).toEqual(done);
  });
});

describe("an action that Shopify takes no key for", () => {
  const w = sharedWorld({ vendor: fakeShopify, config });

  test("is not sent again after a time-out, and its card says what to check", async () => {
    const order = w.vendor.addOrder({ shipped: true });
    const thread = await w.propose("return_items", { order_id: order.name, item_ids: ["11"], payment_method_id: null });
    w.vendor.fail(/OpenReturn/, "stuck");
    await w.chat.click(w.lead, thread.first, "Approve");
    await thread.shows(`not known whether this happened.*Look at the timeline of order ${order.name} in Shopify`);
    await w.idle();
    expect([w.vendor.count(/OpenReturn/), order.returns]).toEqual([1, []]);
  });
});
