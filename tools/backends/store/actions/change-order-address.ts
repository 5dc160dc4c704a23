import type { Tool } from "#ports/tool/tool.js";
import { asks } from "#tools/actions/definitions.js";
import { redirection } from "#tools/actions/plans.js";
import { checkStatus } from "#tools/policy/policy.js";
import { tidyAddress } from "#tools/ports/address.js";
import type { Counter } from "../data/port.js";
import { PENDING } from "../data/rules.js";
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
