import { z } from "zod";
import { defineAction, type Execution, Refusal, refuse, type Tool } from "#ports/tool/tool.js";
import { definitions } from "#tools/actions/definitions.js";
import { newAddressFor } from "#tools/actions/plans.js";
import { addressSchema } from "#tools/ports/address.js";
import { lookUpCustomer } from "#tools/shared/lookup.js";
import { addresseeSchema, addressInput, isAt, withCodes } from "../api/addresses.js";
import { loadCustomer } from "../api/customers.js";
import { at, withId } from "../api/values.js";
import type { Dependencies } from "./order-action.js";

export const ADD_ADDRESS = {
  text: `mutation AddAddress($customerId: ID!, $address: MailingAddressInput!) {
    customerAddressCreate(customerId: $customerId, address: $address, setAsDefault: true) {
      address { id }
      userErrors { message }
    }
  }`,
  data: at("customerAddressCreate.address", withId),
};

export const UPDATE_ADDRESS = {
  text: `mutation UpdateAddress($customerId: ID!, $addressId: ID!, $address: MailingAddressInput!) {
    customerAddressUpdate(customerId: $customerId, addressId: $addressId, address: $address, setAsDefault: true) {
      address { id }
      userErrors { message }
    }
  }`,
  data: at("customerAddressUpdate.address", withId),
};

const MOVED: Execution = { status: "done", summary: "The customer has their new address." };

export const changeCustomerAddress = ({ connect }: Dependencies): Tool =>
  defineAction({
    ...definitions.changeCustomerAddress,
    effect: z.object({
      customerId: z.string(),
      addressId: z.string().optional(),
      address: addressSchema,
      addressee: addresseeSchema,
    }),
    async plan(args, context) {
      const shop = { customer: (id: string) => loadCustomer(connect(context.signal), id) };
      const customer = await lookUpCustomer(shop, args.customer_id, context);
      if (customer instanceof Refusal) return customer;
      const address = withCodes(args);
      if (address instanceof Refusal) return address;
      if (isAt(customer.address, address)) return refuse(`Customer ${customer.id} already has that address.`);
      return {
        ...newAddressFor(customer, address),
        effect: { customerId: customer.gid, addressId: customer.mailing?.id, address, addressee: customer.addressee },
      };
    },
    async execute({ effect: { address, addressee, ...ids } }, _key, { signal }) {
      const variables = { ...ids, address: addressInput(address, addressee) };
      await connect(signal).write(ids.addressId ? UPDATE_ADDRESS : ADD_ADDRESS, variables);
      return MOVED;
    },
    async check({ effect }, _key, { signal }) {
      const customer = await loadCustomer(connect(signal), effect.customerId);
      return isAt(customer?.address, effect.address) ? MOVED : undefined;
    },
  });
