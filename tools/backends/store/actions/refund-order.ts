import { Refusal, type Tool } from "#ports/tool/tool.js";
import { definitions } from "#tools/actions/definitions.js";
import { planRefund } from "#tools/actions/plans.js";
import type { Dependencies } from "../data/port.js";
import { orderAction } from "./order-action.js";

export const refundOrder = ({ shop, policy }: Dependencies): Tool =>
  orderAction(shop, {
    ...definitions.refundOrder,
    plan(args, { order }) {
      const refund = planRefund(order, args, policy);
      return refund instanceof Refusal ? refund : { ...refund, effect: { kind: "refund", payments: refund.effect } };
    },
  });
