import { z } from "zod";
import { defineTool, Refusal, refuse, type Tool } from "#ports/tool/tool.js";
import { customerId, lookUpCustomer } from "#tools/shared/lookup.js";
import { type Connect, idOfKind } from "./client.js";
import { loadContact, paymentsBy } from "./customers.js";

export const listPayments = (connect: Connect): Tool =>
  defineTool({
    name: "list_payments",
    description:
      "Use when you need to find one of a customer's payments, newest first. A payment's id is the order_id of other tools.",
    parameters: z.object({
      customer_id: customerId,
      older_than: z.string().nullish().describe("The last id of the page before, or null for the latest"),
    }),
    progress: () => "Listing the customer's payments",
    async run({ customer_id, older_than }, context) {
      const api = connect(context.signal);
      const customer = await lookUpCustomer({ customer: (id) => loadContact(api, id) }, customer_id, context);
      if (customer instanceof Refusal) return customer;
      const after = older_than ? idOfKind(older_than, "ch", "py") : undefined;
      if (older_than && !after) return refuse("older_than must be the id of a payment from this list.");
      const { payments, more } = await paymentsBy(api, customer.id, 50, after);
      return {
        payments: payments.map(({ id, status, total, placedOn }) => ({
          order_id: id,
          status,
          amount: total,
          date: placedOn,
        })),
        more,
      };
    },
  });
