import type Stripe from "stripe";
import { z } from "zod";
import { formatMoney, sum } from "#base/lib/money.js";
import { shorten } from "#base/lib/text.js";
import { defineAction, type Execution, Refusal, refuse, type Tool } from "#ports/tool/tool.js";
import { definitions } from "#tools/actions/definitions.js";
import { aboutOrder, planRefund, reasonOn } from "#tools/actions/plans.js";
import type { Policy } from "#tools/policy/policy.js";
import { lookUpOrder } from "#tools/shared/lookup.js";
import { inWords, toStripe } from "./amounts.js";
import type { Connect } from "./client.js";
import { APPROVAL, hasFailed, loadPayment, refundsOn } from "./payments.js";

function outcomeOf(refund: Stripe.Refund): Execution {
  const amount = inWords(refund.amount, refund.currency);
  if (hasFailed(refund)) {
    const why = (refund.failure_reason ?? refund.status ?? "").replaceAll("_", " ");
    return { status: "failed", summary: `Stripe could not make the refund of ${amount}: ${why} (${refund.id}).` };
  }
  const state =
    refund.status === "succeeded"
      ? `${amount} was refunded`
      : `The refund of ${amount} is made, and is pending ${refund.status === "requires_action" ? "until the customer gives Stripe their bank details" : "at Stripe"}`;
  return { status: "done", summary: `${state} (${refund.id}).` };
}

export const refundOrder = (connect: Connect, policy: Policy): Tool =>
  defineAction({
    ...definitions.refundOrder,
    description:
      "Use when a customer should get back some or all of a payment. order_id is the id of its charge or payment intent. " +
      "Posts an approval card. The money goes to the method that paid.",
    /** The amount is in Stripe's unit. */
    effect: z.object({ charge: z.string(), amount: z.int() }),
    idempotent: true,
    async plan(args, context) {
      const payment = await lookUpOrder(
        { order: (id) => loadPayment(connect(context.signal), id) },
        args.order_id,
        context,
      );
      if (payment instanceof Refusal) return payment;
      const plan = planRefund(payment, args, policy);
      if (plan instanceof Refusal) return plan;
      const money = { minor: sum(plan.effect.map((refund) => refund.amount)), currency: payment.currency };
      const amount = toStripe(money);
      if (!amount)
        return refuse(`Stripe cannot move exactly ${formatMoney(money)}. Give an amount with fewer decimals.`);
      return {
        ...plan,
        ...aboutOrder(payment),
        title: `Refund ${formatMoney(money)} on payment ${payment.id}`,
        details: [
          ...(payment.intent ? [{ label: "Payment intent", value: payment.intent }] : []),
          ...(plan.details ?? []),
        ],
        effect: { charge: payment.id, amount },
        whatToCheck: `Look at payment ${payment.id} in Stripe for a refund whose metadata has this card's id.`,
      };
    },
    async execute(plan, key, { signal }) {
      // Stripe's own reason is never the model's to choose: "fraudulent" would block the customer's card.
      const refund: Stripe.RefundCreateParams = {
        ...plan.effect,
        reason: "requested_by_customer",
        metadata: { [APPROVAL]: key, reason: shorten(reasonOn(plan), 500) },
      };
      return outcomeOf(await connect(signal).write((stripe) => stripe.refunds.create(refund, { idempotencyKey: key })));
    },
    async check({ effect }, key, { signal }) {
      const made = (await refundsOn(connect(signal), effect.charge)).find(
        ({ metadata }) => metadata?.[APPROVAL] === key,
      );
      return made && outcomeOf(made);
    },
  });
