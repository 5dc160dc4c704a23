import { Refusal, type Tool } from "../../../../src/toolkit/tool.js";
import { tidyAddress } from "../../../address.js";
import { asks } from "../../../asks.js";
import { lookUpCustomer } from "../../../lookup.js";
import { newAddressFor } from "../../../orders/plans.js";
import type { Counter } from "../port.js";
import { shopAction } from "./shop-action.js";

export const changeCustomerAddress = ({ shop }: Counter): Tool =>
  shopAction(shop, {
    ...asks.changeCustomerAddress,
    async plan(args, context) {
      const customer = await lookUpCustomer(shop, args.customer_id, context);
      if (customer instanceof Refusal) return customer;
      const address = tidyAddress(args);
      return {
        ...newAddressFor(customer, address),
        effect: { kind: "customer_address", customerId: customer.id, address },
      };
    },
  });
