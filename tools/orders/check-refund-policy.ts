import { z } from "zod";
import { defineTool, Refusal, type Tool } from "../../src/toolkit/tool.js";
import type { Backends } from "../backends.js";
import { lookUpOrder, orderId } from "../lookup.js";
import { dayOf, describeMethod, inCurrency, orderNamed } from "../wording.js";
import { holders, promised, refundable, stillPaid } from "./ledger.js";
import { checkPayingBack, checkStatus, checkWindow, windowEnd } from "./policy.js";

const verdict = (refusal: Refusal | undefined): object =>
  refusal ? { allowed: false, why: refusal.reason } : { allowed: true };

export const checkRefundPolicy = ({ shop, policy }: Backends): Tool =>
  defineTool({
    name: "check_refund_policy",
    description:
      "Use before you propose a refund, cancellation, return or exchange, or when asked whether one is possible. " +
      "Gives how much of this order can still be refunded, and what policy allows.",
    parameters: z.object({ order_id: orderId }),
    progress: ({ order_id }) => `Checking policy for ${orderNamed(order_id)}`,
    async run({ order_id }, context) {
      const purchase = await lookUpOrder(shop, order_id, context);
      if (purchase instanceof Refusal) return purchase;
      const { order, customer } = purchase;
      const end = order.status === "delivered" ? windowEnd(order, policy) : undefined;
      return {
        order_id: order.id,
        status: order.status,
        still_paid: inCurrency(stillPaid(order), order),
        promised_back: inCurrency(promised(order), order),
        refundable: inCurrency(refundable(order), order),
        largest_refund: policy.largest_refund,
        refunds_go_to: holders(order).map(({ methodId }) => describeMethod(customer, methodId)),
        cancel: {
          ...verdict(
            checkStatus(order, ["pending"], "be cancelled") ?? checkPayingBack(order, stillPaid(order), policy),
          ),
          reasons: policy.cancel_reasons,
        },
        return_or_exchange: {
          ...verdict(checkStatus(order, ["delivered"], "be returned or exchanged") ?? checkWindow(order, policy)),
          until: end && dayOf(end),
        },
      };
    },
  });
