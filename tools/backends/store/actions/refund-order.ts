import { Refusal, type Tool } from "#ports/tool/tool.js";
import { asks } from "#tools/actions/definitions.js";
import { planRefund } from "#tools/actions/plans.js";
import type { Counter } from "../data/port.js";
import { orderAction } from "./order-action.js";

export const refundOrder = ({ shop, policy }: Counter): Tool =>
  orderAction(shop, {
    ...asks.refundOrder,
    plan(args, { order }) {
      const refund = planRefund(order, args, policy);
      return refund instanceof Refusal ? refund : { ...refund, effect: { kind: "refund", payments: refund.effect } };
    },
  });
