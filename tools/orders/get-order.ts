import { z } from "zod";
import { defineTool, Refusal, type Tool } from "../../src/toolkit/tool.js";
import type { Backends } from "../backends.js";
import { lookUpOrder, orderId } from "../lookup.js";
import { dayOf, describeMethod, inCurrency, orderNamed } from "../wording.js";
import { priceOf, stillPaid } from "./ledger.js";

export const getOrder = ({ shop }: Backends): Tool =>
  defineTool({
    name: "get_order",
    description: "Use when you have an order's id and need its status, items, address, tracking or payments.",
    parameters: z.object({ order_id: orderId }),
    progress: ({ order_id }) => `Looking up ${orderNamed(order_id)}`,
    async run({ order_id }, context) {
      const purchase = await lookUpOrder(shop, order_id, context);
      if (purchase instanceof Refusal) return purchase;
      const { order, customer } = purchase;
      const { return: returning, exchange } = order;
      return {
        order_id: order.id,
        customer_id: customer.id,
        customer_name: customer.name,
        status: order.status,
        placed_on: order.placedAt && dayOf(order.placedAt),
        delivered_on: order.deliveredAt && dayOf(order.deliveredAt),
        total: inCurrency(priceOf(order.items), order),
        still_paid: inCurrency(stillPaid(order), order),
        address: order.address,
        items: order.items.map(({ id, productId, name, options, price }) => ({
          item_id: id,
          product_id: productId,
          name,
          options,
          price: inCurrency(price, order),
        })),
        payments: order.payments.map(({ type, amount, methodId }) => ({
          type,
          amount: inCurrency(amount, order),
          payment_method_id: methodId,
          method: describeMethod(customer, methodId),
        })),
        tracking: order.tracking,
        return: returning && { item_ids: returning.itemIds, payment_method_id: returning.methodId },
        exchange: exchange && {
          item_ids: exchange.itemIds,
          new_item_ids: exchange.newItemIds,
          payment_method_id: exchange.methodId,
          price_difference: inCurrency(exchange.difference, order),
        },
        note: order.note,
      };
    },
  });
