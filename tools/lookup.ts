// Finding the records that a call names, and noting them for the audit trail.
import { z } from "zod";
import { Refusal, refuse, type ToolContext } from "../src/toolkit/tool.js";
import type { Customer, Order, Shop } from "./shop.js";

export const orderId = z.string().describe("The order's id, such as #W123");
export const customerId = z.string().describe("The customer's id, from find_customer or get_order");

export async function lookUpCustomer(shop: Shop, id: string, { touch }: ToolContext): Promise<Customer | Refusal> {
  const customer = await shop.customer(id.trim());
  if (!customer) return refuse(`There is no customer with the id "${id}".`);
  touch({ customerId: customer.id });
  return customer;
}

export interface Purchase {
  order: Order;
  customer: Customer;
}

export async function lookUpOrder(shop: Shop, id: string, context: ToolContext): Promise<Purchase | Refusal> {
  const order = await shop.order(id);
  if (!order) return refuse(`There is no order "${id}". Check the number.`);
  context.touch({ orderId: order.id });
  const customer = await lookUpCustomer(shop, order.customerId, context);
  return customer instanceof Refusal ? customer : { order, customer };
}
