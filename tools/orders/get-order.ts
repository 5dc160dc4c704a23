import { z } from "zod";
import { defineTool, Refusal, type Tool } from "#ports/tool/tool.js";
import { stillPaid } from "../policy/ledger.js";
import type { Backends } from "../ports/backends.js";
import { lookUpOrder, orderId } from "../shared/lookup.js";
import { dayOf, inCurrency, orderNamed } from "../shared/wording.js";

export const getOrder = ({ shop }: Backends): Tool =>
  defineTool({
    name: "get_order",
    description: "Use when you have an order's id and need its status, items, address, tracking or payments.",
    parameters: z.object({ order_id: orderId }),
    progress: ({ order_id }) => `Looking up ${orderNamed(order_id)}`,
    async run({ order_id }, context) {
      const order = await lookUpOrder(shop, order_id, context);
      if (order instanceof Refusal) return order;
      return {
        order_id: order.id,
        customer_id: order.customer?.id,
        customer_name: order.customer?.name,
        status: order.status,
        placed_on: order.placedAt && dayOf(order.placedAt),
        delivered_on: order.deliveredAt && dayOf(order.deliveredAt),
        total: inCurrency(order.total, order),
        still_paid: inCurrency(stillPaid(order), order),
        address: order.address,
        items: order.items.map(({ id, productId, name, options, price, quantity }) => ({
          item_id: id,
          product_id: productId,
          name,
          options,
          price: inCurrency(price, order),
          quantity,
        })),
        payments: order.payments.map(({ type, amount, methodId, method, pending }) => ({
          type,
          amount: inCurrency(amount, order),
          payment_method_id: methodId,
          method,
          status: pending ? "pending" : undefined,
        })),
        tracking: order.tracking,
        ...order.particulars,
        note: order.note,
      };
    },
  });
