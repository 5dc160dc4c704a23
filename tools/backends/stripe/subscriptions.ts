// How a subscription reads on a card and to the model. Pure.
import type Stripe from "stripe";
import { plural } from "#base/lib/text.js";
import { dayOf } from "#tools/shared/wording.js";
import { inWords } from "./amounts.js";
import { timeOf } from "./client.js";

function priceOf({ price, quantity = 1 }: Stripe.SubscriptionItem): string {
  const { nickname, unit_amount, currency, recurring } = price;
  const amount = typeof unit_amount === "number" ? inWords(unit_amount * quantity, currency) : "a varying amount";
  const period =
    recurring &&
    (recurring.interval_count > 1 ? plural(recurring.interval_count, recurring.interval) : recurring.interval);
  return [nickname && `${nickname},`, amount, period && `every ${period}`].filter(Boolean).join(" ");
}

export interface Described {
  subscription_id: string;
  status: string;
  /** Before tax and discounts. */
  list_price: string;
  period_ends_on?: string;
}

export const isEnding = ({ cancel_at_period_end, cancel_at }: Stripe.Subscription): boolean =>
  cancel_at_period_end || Boolean(cancel_at);

export const hasEnded = ({ status }: Stripe.Subscription): boolean =>
  ["canceled", "incomplete_expired"].includes(status);

export function describeSubscription(subscription: Stripe.Subscription): Described {
  const { id, status, items } = subscription;
  const end = items.data[0]?.current_period_end;
  return {
    subscription_id: id,
    status: status.replaceAll("_", " ") + (isEnding(subscription) && !hasEnded(subscription) ? ", set to end" : ""),
    list_price: items.data.map(priceOf).join("; "),
    period_ends_on: end ? dayOf(timeOf(end)) : undefined,
  };
}
