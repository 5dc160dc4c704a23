import { z } from "zod";
import type { Tool } from "../../src/toolkit/tool.js";
import { addressParameters, tidyAddress } from "../address.js";
import type { Backends } from "../backends.js";
import { orderId } from "../lookup.js";
import { describeAddress, orderNamed } from "../wording.js";
import { priceOf } from "./ledger.js";
import { orderAction } from "./order-action.js";
import { checkStatus, PENDING } from "./policy.js";

export const changeOrderAddress = ({ shop }: Backends): Tool =>
  orderAction(shop, {
    name: "change_order_address",
    description: "Use when a pending order should be shipped to another address. Posts an approval card.",
    parameters: z.object({ order_id: orderId, ...addressParameters }),
    progress: ({ order_id }) => `Preparing to change the address of ${orderNamed(order_id)}`,
    plan(args, { order }) {
      const address = tidyAddress(args);
      return (
        checkStatus(order, PENDING, "have its address changed") ?? {
          title: `Change the address of order ${order.id}`,
          goods: { minor: priceOf(order.items), currency: order.currency },
          changes: [{ label: "Ship to", before: describeAddress(order.address), after: describeAddress(address) }],
          effect: { kind: "order_address", address, payments: [] },
        }
      );
    },
  });
