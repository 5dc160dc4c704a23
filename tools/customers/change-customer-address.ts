import { z } from "zod";
import { Refusal, type Tool } from "../../src/toolkit/tool.js";
import { addressParameters, tidyAddress } from "../address.js";
import type { Backends } from "../backends.js";
import { customerId, lookUpCustomer } from "../lookup.js";
import { shopAction } from "../shop-action.js";
import { describeAddress } from "../wording.js";

export const changeCustomerAddress = ({ shop }: Backends): Tool =>
  shopAction(shop, {
    name: "change_customer_address",
    description:
      "Use when a customer's default address should change. Posts an approval card. " +
      "Orders that are already placed keep theirs: those need change_order_address.",
    parameters: z.object({ customer_id: customerId, ...addressParameters }),
    progress: () => "Preparing to change the customer's address",
    async plan(args, context) {
      const customer = await lookUpCustomer(shop, args.customer_id, context);
      if (customer instanceof Refusal) return customer;
      const address = tidyAddress(args);
      return {
        title: `Change the default address of customer ${customer.id}`,
        subject: { kind: "customer", id: customer.id },
        customer: { id: customer.id, name: customer.name },
        changes: [{ label: "Address", before: describeAddress(customer.address), after: describeAddress(address) }],
        effect: { kind: "customer_address", customerId: customer.id, address },
        sample: customer.sample,
      };
    },
  });
