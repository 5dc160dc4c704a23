// Stripe's API on loopback, with what stripe-stateful-mock lacks: payment intents, search, cancellation and faults.
import { faults } from "./faults.js";
import { loopback, sendJson } from "./server.js";

const KEY = "sk_test_0123456789abcdef";
const error = (status, message, type = "invalid_request_error") => [status, { error: { type, message } }];
const one = (found) => (found ? [200, found] : error(404, "No such object"));

/** Newest first, and in short pages where nothing limits them more. */
function list(all, { limit = 10, starting_after }, longest = 100) {
  const sorted = all.toReversed();
  const start = sorted.findIndex(({ id }) => id === starting_after) + 1;
  const end = start + Math.min(limit, longest);
  return [200, { object: "list", data: sorted.slice(start, end), has_more: end < all.length }];
}

export async function fakeStripe() {
  const [violations, trouble] = [[], faults()];
  const [charges, refunds, disputes, keys] = [[], [], [], new Map()];
  const customers = [
    { id: "cus_1", name: "Sample O'Neil", email: "Sample@example.com", address: { postal_code: "73301" } },
    { id: "cus_2", name: "Samples Other", email: "other@example.com" },
  ];
  const price = { unit_amount: 1500, currency: "usd", recurring: { interval: "month", interval_count: 1 } };
  const items = { data: [{ price, quantity: 2, current_period_end: 1_900_000_000 }] };
  const subscriptions = [{ id: "sub_1", customer: "cus_1", status: "active", cancel_at_period_end: false, items }];
  const behaviour = { refundStatus: "succeeded", key: KEY };
  const withId = (all, wanted) => all.find(({ id }) => id === wanted);

  function addRefund(charge, amount, metadata = {}) {
    const refund = {
      id: `re_${refunds.length + 1}`,
      charge: charge.id,
      amount,
      currency: charge.currency,
      metadata,
      status: behaviour.refundStatus,
    };
    if (refund.status !== "failed") charge.amount_refunded += amount;
    refunds.push(refund);
    return refund;
  }

  function search(query) {
    const terms = [...query.matchAll(/(name~|email:)"((?:[^"\\]|\\.)*)"( AND |$)/gy)];
    if (terms.map(([all]) => all).join("") !== query) throw new Error(`A search was altered: ${query}`);
    const fits = (customer, [, field, text]) =>
      customer[field.slice(0, -1)].toLowerCase().includes(text.replace(/\\(.)/g, "$1").toLowerCase());
    return [
      200,
      {
        object: "search_result",
        has_more: false,
        data: customers.filter((each) => terms.every((term) => fits(each, term))),
      },
    ];
  }

  const routes = {
    "GET charges": (given) =>
      list(
        charges.filter(({ customer }) => customer === given.customer),
        given,
      ),
    "GET charges/:id": (_, id) => one(withId(charges, id)),
    "GET payment_intents/:id"(_, id) {
      const charge = charges.find(({ payment_intent }) => payment_intent === id);
      return one(
        id === "pi_unpaid" ? { id, status: "requires_payment_method" } : charge && { id, latest_charge: charge.id },
      );
    },
    "GET refunds": (given) =>
      list(
        refunds.filter(({ charge }) => charge === given.charge),
        given,
        2,
      ),
    "GET disputes": (given) =>
      list(
        disputes.filter(({ charge }) => charge === given.charge),
        given,
      ),
    "GET customers": (given) =>
      list(
        customers.filter(({ email }) => email === given.email),
        given,
      ),
    "GET customers/:id": (given, id) => (id === "search" ? search(given.query) : one(withId(customers, id))),
    "GET subscriptions": (given) =>
      list(
        subscriptions.filter(({ customer }) => customer === given.customer),
        given,
      ),
    "GET subscriptions/:id": (_, id) => one(withId(subscriptions, id)),
    "POST subscriptions/:id": (given, id) =>
      one(Object.assign(withId(subscriptions, id), { cancel_at_period_end: given.cancel_at_period_end === "true" })),
    "DELETE subscriptions/:id": (_, id) =>
      one(
        withId(subscriptions, id).status === "active" &&
          Object.assign(withId(subscriptions, id), { status: "canceled" }),
      ),
    "POST refunds"(given) {
      const [charge, amount] = [withId(charges, given.charge), Number(given.amount)];
      if (given.reason === "fraudulent" || !Number.isInteger(amount))
        throw new Error(`A bad refund: ${JSON.stringify(given)}`);
      if (amount > charge.amount - charge.amount_refunded)
        return error(400, "Refund amount is greater than unrefunded amount on charge");
      return [200, addRefund(charge, amount, { countersign_approval: given["metadata[countersign_approval]"] })];
    },
  };

  const { url, close } = await loopback(violations, async (request, raw, response) => {
    const { pathname, searchParams } = new URL(request.url, url);
    const [kind, id] = pathname.replace("/v1/", "").split("/");
    const name = `${request.method} ${kind}${id ? "/:id" : ""}`;
    const { authorization, "idempotency-key": key, "x-stripe-client-telemetry": telemetry } = request.headers;
    if (telemetry) throw new Error("Telemetry was sent");
    if (authorization !== `Bearer ${behaviour.key}`)
      return sendJson(response, ...error(401, `Expired API Key provided: ${KEY}`));
    return trouble.serve(name, response, () => {
      if (keys.has(key))
        return keys.get(key).raw === raw ? keys.get(key).reply : error(400, "Other parameters", "idempotency_error");
      const reply = routes[name](Object.fromEntries([...searchParams, ...new URLSearchParams(raw)]), id);
      if (key) keys.set(key, { raw, reply });
      return reply;
    });
  });

  return {
    ...trouble,
    behaviour,
    refunds,
    disputes,
    subscriptions,
    keys,
    violations,
    close,
    config: { backends: { commerce: "stripe" } },
    variables: { STRIPE_SECRET_KEY: KEY, STRIPE_API_URL: url },
    addRefund,
    addCharge({ amount = 11_000, ...more } = {}) {
      const serial = charges.length + 1;
      const charge = {
        id: `ch_${serial}`,
        payment_intent: `pi_${serial}`,
        payment_method: "pm_1",
        payment_method_details: { type: "card", card: { brand: "visa", last4: "4242" } },
        customer: "cus_1",
        status: "succeeded",
        captured: true,
        created: 1_790_000_000,
        currency: "usd",
        amount,
        amount_captured: amount,
        amount_refunded: 0,
        ...more,
      };
      charges.push(charge);
      return charge;
    },
    refundsOn: ({ id }) =>
      refunds.filter(({ charge, status }) => charge === id && status !== "failed").map(({ amount }) => amount),
  };
}
