// Sample data: the made-up shop's policy articles. They are written from the configured policy, so they never contradict it.
import { thresholdIn } from "#base/config/values.js";
import type { Article } from "#ports/knowledge/section.js";
import { type Policy, windowInDays } from "#tools/policy/policy.js";

export function sampleArticles(policy: Policy): Article[] {
  const window = `${windowInDays(policy)} days`;
  const largest = policy.largest_refund === undefined ? undefined : thresholdIn(policy.largest_refund, "USD", "USD");
  const limit = largest === undefined ? "" : ` The largest refund on one order is ${largest}.`;
  const articles = {
    Returns: `Items of a delivered order can be returned within ${window} of delivery: that is the return window. The money goes back to the method that paid, or to one of the customer's gift cards, once the parcel has arrived. An order takes one return.`,
    Refunds: `A refund goes to the method that paid, and never exceeds what is still paid on the order.${limit} It shows on a gift card at once, and takes 5 to 7 working days on a credit card.`,
    "Damaged or faulty goods":
      "If an item arrives damaged, broken or faulty, offer a partial refund when the customer wants to keep it, and otherwise a replacement or a return.",
    Exchanges: `Within ${window} of delivery, an item can be exchanged for another size, colour or variant of the same product. The customer pays or receives any difference in price.`,
    Cancellations: `An order can be cancelled while it is pending, for one of these reasons: ${policy.cancel_reasons.join("; ")}. What was paid is refunded. Once it has been processed it can only be returned.`,
    "Changing an order":
      "While an order is pending, its address and payment method can be changed. Its items can be changed once, after which it cannot be cancelled.",
    "Shipping and delivery":
      "Orders ship within 2 working days, and delivery usually takes 3 more. A parcel that is 10 days late counts as lost, and is refunded or replaced.",
    Warranty:
      "Electrical goods have a warranty of two years. A claim after the return window needs a ticket for the repair team.",
  };
  return Object.entries(articles).map(([title, body]) => ({ title, body, source: "sample articles", sample: true }));
}
