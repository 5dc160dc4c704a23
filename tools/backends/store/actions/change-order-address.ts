import type { Tool } from "../../../../src/toolkit/tool.js";
import { tidyAddress } from "../../../address.js";
import { asks } from "../../../asks.js";
import { redirection } from "../../../orders/plans.js";
import { checkStatus } from "../../../orders/policy.js";
import type { Counter } from "../port.js";
import { PENDING } from "../rules.js";
import { orderAction } from "./order-action.js";

export const changeOrderAddress = ({ shop }: Counter): Tool =>
  orderAction(shop, {
    ...asks.changeOrderAddress,
    plan(args, { order }) {
      const address = tidyAddress(args);
      return (
        checkStatus(order, PENDING, "have its address changed") ?? {
          ...redirection(order, address),
          effect: { kind: "order_address", address, payments: [] },
        }
      );
    },
  });
