import { Refusal, type Tool } from "../../../../src/toolkit/tool.js";
import { asks } from "../../../asks.js";
import { planRefund } from "../../../orders/plans.js";
import type { Counter } from "../port.js";
import { orderAction } from "./order-action.js";

export const refundOrder = ({ shop, policy }: Counter): Tool =>
  orderAction(shop, {
    ...asks.refundOrder,
    plan(args, { order }) {
      const refund = planRefund(order, args, policy);
      return refund instanceof Refusal ? refund : { ...refund, effect: { kind: "refund", payments: refund.effect } };
    },
  });
