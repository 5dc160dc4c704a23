import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { HOME, item, order, shop } from "../support/shop.js";
import { scratchToolset } from "../support/toolset.js";

const t = await scratchToolset();

const given = (fields, policy) => t.load(shop([order("#W1", fields)]), policy);
const act = (name, args = {}) => t.act(name, { order_id: "w1", ...args });
const refund = (amount) => act("refund_order", { amount, reason: "damaged" });
const swap = (item_ids, new_item_ids, payment_method_id = "card") => ({ item_ids, new_item_ids, payment_method_id });
const theOrder = async () => (await t.store()).orders["#W1"];
const history = async () =>
  (await theOrder()).payment_history.slice(1).map((p) => `${p.transaction_type} ${p.amount} ${p.payment_method_id}`);
const giftBalance = async () => (await t.store()).users.c1.payment_methods.gift.balance;
const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString().slice(0, 10);

const ADDRESS = { ...HOME, address1: "9 New Road" };
const CANCEL = { reason: "no longer needed" };
const RETURN = { item_ids: ["red"], payment_method_id: "card" };

test.each([
  ["cancel_order", "delivered", CANCEL, 'only one that is "pending"'],
  ["cancel_order", "pending (item modified)", CANCEL, 'only one that is "pending"'],
  ["cancel_order", "pending", { reason: "found it cheaper" }, "policy.cancel_reasons"],
  ["change_order_address", "processed", ADDRESS, "can have its address changed"],
  ["change_order_payment", "delivered", { payment_method_id: "paypal" }, "can have its payment changed"],
  ["change_order_payment", "pending", { payment_method_id: "card" }, "already paid with that method"],
  [
    "change_order_payment",
    "pending",
    { payment_method_id: "gift" },
    "holds 25.00 USD, which does not cover 100.00 USD",
  ],
  ["change_order_payment", "pending", { payment_method_id: "constructor" }, "not one of this customer's"],
  ["change_order_items", "pending (item modified)", swap(["red"], ["blue"]), "can have its items changed"],
  ["change_order_items", "pending", swap(["red"], ["red"]), "would stay the same"],
  ["change_order_items", "pending", swap(["red"], ["mug"]), "not a variant of Kettle"],
  ["change_order_items", "pending", swap(["red"], ["gold"]), "not available"],
  ["change_order_items", "pending", swap(["red"], []), "equally long"],
  ["exchange_items", "pending", swap(["red"], ["blue"]), "can be exchanged"],
  ["exchange_items", "delivered", swap(["red"], ["blue"], "gift"), "does not cover 30.50 USD"],
  ["exchange_items", "delivered", swap(["red", "red"], ["blue", "blue"]), "holds only 1 of item red"],
  ["return_items", "pending", RETURN, "can be returned"],
  ["return_items", "delivered", { ...RETURN, payment_method_id: "paypal" }, "the method that paid"],
  ["return_items", "delivered", { ...RETURN, item_ids: [] }, "at least one item"],
  ["return_items", "delivered", { ...RETURN, item_ids: ["mug"] }, 'no item "mug"'],
  ["complete_return", "delivered", {}, '"return requested"'],
  ["refund_order", "delivered", { amount: 0, reason: "x" }, "more than zero"],
  ["refund_order", "delivered", { amount: -5, reason: "x" }, "more than zero"],
  ["refund_order", "delivered", { amount: 1.005, reason: "x" }, "has 2 decimals"],
  ["refund_order", "delivered", { amount: 100.01, reason: "x" }, "only 100.00 USD can still be refunded"],
  ["refund_order", "delivered", { order_id: "#W2", amount: 1, reason: "x" }, 'no order "#W2"'],
])("%s on a %s order is refused for %j", async (name, status, args, why) => {
  await given({ status });
  expect(await act(name, args)).toContain(why);
});

describe("effects", () => {
  test("cancelling gives back what is still paid, and a gift card has it at once", async () => {
    await given({ status: "pending", method: "gift" });
    await refund(10.1);
    await act("cancel_order", { reason: "Ordered by mistake" });
    expect(await theOrder()).toMatchObject({ status: "cancelled", cancel_reason: "ordered by mistake" });
    expect([await history(), await giftBalance()]).toEqual([["refund 10.1 gift", "refund 89.9 gift"], 125]);
  });

  test("a refund goes to the method that now holds the payment", async () => {
    await given({ status: "pending" });
    await act("change_order_payment", { payment_method_id: "paypal" });
    await refund(5);
    expect(await history()).toEqual(["payment 100 paypal", "refund 100 card", "refund 5 paypal"]);
    expect(await act("change_order_payment", { payment_method_id: "card" })).toContain("not paid by one payment");
  });

  test("changed items each take their own price, and no method is refunded more than it holds", async () => {
    await given({ status: "pending", items: [item("red"), item("red"), item("mug")] });
    await act("change_order_items", swap(["red", "red"], ["blue", "grey"], "gift"));
    expect(await theOrder()).toMatchObject({
      status: "pending (item modified)",
      items: [item("blue"), item("grey"), item("mug")],
    });
    expect(await giftBalance()).toBe(14.5);
    expect((await refund(215)).money.destination).toMatch(/\(card\): 210.00 USD and gift card \(gift\): 5.00 USD/);
    expect(await history()).toEqual(["payment 10.5 gift", "refund 210 card", "refund 5 gift"]);
  });

  test("a return promises money, which cannot be refunded twice, and pays it when the parcel is back", async () => {
    await given({ items: [item("red"), item("mug")] });
    await act("return_items", { ...RETURN, payment_method_id: "gift" });
    expect(await theOrder()).toMatchObject({
      status: "return requested",
      return_items: ["red"],
      return_payment_method_id: "gift",
    });
    expect(await refund(10.01)).toContain("promised for a return");
    await act("complete_return");
    expect([(await theOrder()).status, await history(), await giftBalance()]).toEqual([
      "returned",
      ["refund 100 gift"],
      125,
    ]);
  });

  test("an exchange is recorded and moves no money yet, and the same item is a replacement", async () => {
    await given({ items: [item("red"), item("mug")] });
    const plan = await act("exchange_items", swap(["red", "mug"], ["grey", "mug"]));
    expect(plan).toMatchObject({ goods: { minor: 11_000 }, money: { amount: { minor: 2000 }, timing: "promised" } });
    expect(await theOrder()).toMatchObject({
      status: "exchange requested",
      exchange_new_items: ["grey", "mug"],
      exchange_price_difference: -20,
    });
    expect(await history()).toEqual([]);
    expect(await refund(90.01)).toContain("only 90.00 USD");
  });

  test("an order's address counts its total, and a customer's leaves their orders alone", async () => {
    await given({ status: "pending" });
    await t.act("change_customer_address", { customer_id: "c1", ...ADDRESS, zip: "77777" });
    expect((await theOrder()).address).toEqual(HOME);
    expect((await t.use("find_customer", { zip: "77777" })).customers).toHaveLength(1);
    expect((await act("change_order_address", ADDRESS)).goods.minor).toBe(10_000);
    expect((await theOrder()).address).toEqual(ADDRESS);
  });

  test("a currency with no decimals is counted and shown as such", async () => {
    await given({ currency: "JPY" });
    expect(await refund(0.5)).toContain("0 decimals");
    expect((await refund(30)).title).toBe("Refund 30 JPY on order #W1");
  });
});

describe("policy", () => {
  test("the return window applies only to orders with dates, and its last day counts", async () => {
    await given({ delivered_at: daysAgo(15) }, { return_window: "14d" });
    expect(await act("return_items", RETURN)).toContain("14-day return window");
    expect(await act("exchange_items", swap(["red"], ["red"]))).toContain("14-day return window");
    expect((await t.use("check_refund_policy", { order_id: "W1" })).return_or_exchange.allowed).toBe(false);
    await given({ delivered_at: daysAgo(14) }, { return_window: "14d" });
    expect(await act("return_items", RETURN)).toHaveProperty("effect");
  });

  test("the largest refund counts what is promised, and holds again when the promise is kept", async () => {
    await given({ items: [item("red"), item("mug")] }, { largest_refund: 105 });
    await act("return_items", RETURN);
    expect(await refund(5.01)).toContain("counting the 100.00 USD promised");
    await refund(5);
    await t.load(undefined, { largest_refund: 104 });
    expect(await act("complete_return", {})).toContain("policy.largest_refund");
    await t.load(undefined, { largest_refund: 105 });
    expect(await act("complete_return", {})).toHaveProperty("effect");
  });

  test("the largest refund counts what a cheaper item paid back, and not a change of method", async () => {
    await given({ status: "pending" }, { largest_refund: 50 });
    await act("change_order_payment", { payment_method_id: "paypal" });
    await act("change_order_items", { item_ids: ["red"], new_item_ids: ["grey"], payment_method_id: "paypal" });
    expect(await refund(30.01)).toContain("counting the 20.00 USD already refunded");
    expect(await refund(30)).toHaveProperty("effect");
  });

  test("the largest refund cannot be passed in parts, and the reasons to cancel are the team's own", async () => {
    await given({ status: "pending" }, { largest_refund: 50, cancel_reasons: ["duplicate"] });
    await refund(30);
    expect(await refund(20.01)).toContain("policy.largest_refund");
    await t.load(undefined, { cancel_reasons: ["duplicate"] });
    expect(await act("cancel_order", CANCEL)).toContain('"duplicate"');
    expect(await act("cancel_order", { reason: "duplicate" })).toHaveProperty("effect");
  });
});

describe("the store", () => {
  test("makes a change once for each key, even when asked at the same moment", async () => {
    await given();
    const plan = await t.use("refund_order", { order_id: "W1", amount: 10, reason: "x" });
    expect(await t.tool("refund_order").check(plan, "key")).toBeUndefined();
    const results = await Promise.all([1, 2, 3].map(() => t.execute("refund_order", plan, "key")));
    expect(results).toEqual(Array(3).fill(await t.tool("refund_order").check(plan, "key")));
    expect(await history()).toEqual(["refund 10 card"]);
  });

  test("refuses by itself to overdraw an order, or a gift card that two orders share", async () => {
    await t.load(shop(["#W1", "#W2"].map((id) => order(id, { status: "pending", items: [item("red", 20)] }))));
    const plans = await Promise.all(
      ["W1", "W2"].map((order_id) => t.use("change_order_payment", { order_id, payment_method_id: "gift" })),
    );
    const statuses = await Promise.all(
      plans.map(async (plan) => (await t.execute("change_order_payment", plan)).status),
    );
    expect([statuses.sort(), await giftBalance()]).toEqual([["done", "failed"], 5]);
    expect((await t.execute("refund_order", await refund(15))).status).toBe("failed");
  });

  test("never pays back more than was paid, whatever is done in whatever order", async () => {
    const method = fc.constantFrom("card", "paypal", "gift");
    const swaps = fc.tuple(fc.constantFrom("blue", "grey"), method).map(([to, by]) => swap(["red"], [to], by));
    const step = fc.oneof(
      fc.integer({ min: 1, max: 9000 }).map((cents) => ["refund_order", { amount: cents / 100, reason: "x" }]),
      fc.constantFrom(["cancel_order", CANCEL], ["complete_return", {}]),
      method.map((payment_method_id) => ["return_items", { item_ids: ["red"], payment_method_id }]),
      method.map((payment_method_id) => ["change_order_payment", { payment_method_id }]),
      fc.tuple(fc.constantFrom("exchange_items", "change_order_items"), swaps),
    );
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom("pending", "delivered"),
        method,
        fc.array(step, { minLength: 4, maxLength: 8 }),
        async (status, paidBy, steps) => {
          await given({ status, method: paidBy, items: [item("red"), item("mug")] });
          for (const [name, args] of steps) await act(name, args);
          const { payment_history, status: end, exchange_price_difference: difference } = await theOrder();
          const net = (entries) =>
            entries.reduce(
              (total, p) => total + Math.round(p.amount * 100) * (p.transaction_type === "payment" ? 1 : -1),
              0,
            );
          const owed = end === "return requested" ? 10_000 : Math.max(0, Math.round(-(difference ?? 0) * 100));
          expect(net(payment_history)).toBeGreaterThanOrEqual(owed);
          expect(Math.round((await giftBalance()) * 100)).toBe(
            2500 - net(payment_history.slice(1).filter((p) => p.payment_method_id === "gift")),
          );
        },
      ),
      { numRuns: 40 },
    );
  });
});
