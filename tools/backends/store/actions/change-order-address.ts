import type { Tool } from "#ports/tool/tool.js";
import { definitions } from "#tools/actions/definitions.js";
import { redirection } from "#tools/actions/plans.js";
import { checkStatus } from "#tools/policy/policy.js";
import { tidyAddress } from "#tools/ports/address.js";
import type { Dependencies } from "../data/port.js";
import { PENDING } from "../data/rules.js";
import { orderAction } from "./order-action.js";

export const changeOrderAddress = ({ shop }: Dependencies): Tool =>
  orderAction(shop, {
    ...definitions.changeOrderAddress,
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
