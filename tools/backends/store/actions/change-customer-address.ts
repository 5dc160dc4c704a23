import { Refusal, type Tool } from "#ports/tool/tool.js";
import { definitions } from "#tools/actions/definitions.js";
import { newAddressFor } from "#tools/actions/plans.js";
import { tidyAddress } from "#tools/ports/address.js";
import { lookUpCustomer } from "#tools/shared/lookup.js";
import type { Dependencies } from "../data/port.js";
import { shopAction } from "./shop-action.js";

export const changeCustomerAddress = ({ shop }: Dependencies): Tool =>
  shopAction(shop, {
    ...definitions.changeCustomerAddress,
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
