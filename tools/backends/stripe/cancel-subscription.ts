import type Stripe from "stripe";
import { z } from "zod";
import { defineAction, type Execution, refuse, type Tool } from "#ports/tool/tool.js";
import { type Api, type Connect, idOf, idOfKind } from "./client.js";
import { loadContact } from "./customers.js";
import { APPROVAL } from "./payments.js";
import { describeSubscription, hasEnded, isEnding } from "./subscriptions.js";

const effectSchema = z.object({ subscription: z.string(), atPeriodEnd: z.boolean() });

function outcomeOf(subscription: Stripe.Subscription, atPeriodEnd: boolean): Execution | undefined {
  if (hasEnded(subscription))
    return { status: "done", summary: "The subscription is cancelled. Nothing was refunded." };
  if (!atPeriodEnd || !subscription.cancel_at_period_end) return undefined;
  return { status: "done", summary: "The subscription will end with its present period, and will not renew." };
}

function cancel(
  api: Api,
  { subscription, atPeriodEnd }: z.infer<typeof effectSchema>,
  key: string,
): Promise<Stripe.Subscription> {
  return api.write((stripe) =>
    atPeriodEnd
      ? stripe.subscriptions.update(
          subscription,
          { cancel_at_period_end: true, metadata: { [APPROVAL]: key } },
          { idempotencyKey: key },
        )
      : stripe.subscriptions.cancel(subscription, { cancellation_details: { comment: `Countersign ${key}` } }),
  );
}

export const cancelSubscription = (connect: Connect): Tool =>
  defineAction({
    name: "cancel_subscription",
    description:
      "Use when a customer wants a subscription ended. Posts an approval card. It refunds nothing: that is refund_order.",
    parameters: z.object({
      subscription_id: z.string().describe("From get_customer, such as sub_123"),
      at_period_end: z
        .boolean()
        .nullish()
        .describe("True lets the period that is paid for run out. False or null ends it now"),
    }),
    effect: effectSchema,
    // Stripe takes no key for a cancellation, but a subscription cannot end twice.
    idempotent: true,
    progress: () => "Preparing to cancel the subscription",
    async plan({ subscription_id, at_period_end }, { signal, touch }) {
      const api = connect(signal);
      const id = idOfKind(subscription_id, "sub");
      const subscription = id && (await api.find((stripe) => stripe.subscriptions.retrieve(id)));
      if (!subscription) return refuse(`There is no subscription "${subscription_id}". get_customer lists them.`);
      const customerId = idOf(subscription.customer) ?? "";
      touch({ customerId });
      const atPeriodEnd = at_period_end ?? false;
      if (hasEnded(subscription)) return refuse(`Subscription ${id} has already ended.`);
      if (atPeriodEnd && isEnding(subscription)) return refuse(`Subscription ${id} is already set to end.`);
      const { status, list_price, period_ends_on = "the last day of this period" } = describeSubscription(subscription);
      return {
        title: `Cancel subscription ${id}`,
        subject: { kind: "subscription", id },
        customer: { id: customerId, name: (await loadContact(api, customerId))?.name ?? "Unnamed" },
        changes: [
          { label: "Status", before: status, after: atPeriodEnd ? `ends on ${period_ends_on}` : "cancelled at once" },
        ],
        details: [
          { label: "List price", value: list_price },
          { label: "Money", value: "Nothing is refunded" },
        ],
        // The day is on the card, so a renewal while the card waits makes it stale.
        effect: { subscription: id, atPeriodEnd, ...(atPeriodEnd && { period_ends_on }) },
      };
    },
    async execute({ effect }, key, { signal }) {
      const summary = `Stripe took the request, but does not show it. Look at subscription ${effect.subscription} there.`;
      return (
        outcomeOf(await cancel(connect(signal), effect, key), effect.atPeriodEnd) ?? { status: "unknown", summary }
      );
    },
    async check({ effect }, _key, { signal }) {
      const subscription = await connect(signal).read((stripe) => stripe.subscriptions.retrieve(effect.subscription));
      return outcomeOf(subscription, effect.atPeriodEnd);
    },
  });
