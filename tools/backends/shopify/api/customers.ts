import { z } from "zod";
import { formatMoney } from "#base/lib/money.js";
import { type Refusal, refuse } from "#ports/tool/tool.js";
import { type Contact, type Customer, type CustomerQuery, fits } from "#tools/ports/shop.js";
import { ADDRESS, type MailingAddress, mailingAddress } from "./addresses.js";
import type { Admin } from "./client.js";
import { STANDING, standing, statusOf } from "./status.js";
import { at, gidOf, MONEY, maybeText, money, PAGE, page, shortId, term } from "./values.js";

const LATEST_ORDERS = 25;

const CONTACT = `id displayName firstName lastName defaultEmailAddress { emailAddress } defaultAddress ${ADDRESS}`;
const contact = z.object({
  id: z.string(),
  displayName: z.string(),
  firstName: maybeText,
  lastName: maybeText,
  defaultEmailAddress: at("emailAddress", maybeText),
  defaultAddress: mailingAddress.nullish(),
});
type Found = z.infer<typeof contact>;

export const CUSTOMERS = {
  text: `query Customers($query: String!, $after: String) {
    customers(first: 50, query: $query, after: $after) { nodes { ${CONTACT} } ${PAGE} }
  }`,
  data: at("customers", page(contact)),
};

const listedOrder = standing.extend({
  name: z.string(),
  createdAt: z.string(),
  presentmentCurrencyCode: z.string(),
  currentTotalPriceSet: money,
});

export const CUSTOMER = {
  text: `query Customer($id: ID!) {
    customer(id: $id) {
      ${CONTACT}
      orders(first: ${LATEST_ORDERS}, sortKey: CREATED_AT, reverse: true) {
        nodes { name createdAt ${STANDING} presentmentCurrencyCode currentTotalPriceSet ${MONEY} }
        ${PAGE}
      }
    }
  }`,
  data: at("customer", contact.extend({ orders: page(listedOrder) }).nullish()),
};

const toContact = ({ id, displayName, defaultEmailAddress, defaultAddress }: Found): Contact => ({
  id: shortId(id),
  name: displayName,
  email: defaultEmailAddress,
  address: defaultAddress?.address,
});

export async function findCustomers(admin: Admin, query: CustomerQuery, most: number): Promise<Contact[] | Refusal> {
  const { email, firstName, lastName, zip } = query;
  const fields = Object.entries({ email, first_name: firstName, last_name: lastName });
  const terms = fields.flatMap(([field, text]) => (text ? [term(field, text)] : []));
  if (terms.length === 0) return refuse("Shopify cannot search by zip code alone. Give an email or a name.");
  // Shopify's search also gives near matches, and all customers for a term that it cannot read.
  const keep = (found: Found): boolean =>
    fits(email, found.defaultEmailAddress) &&
    fits(firstName, found.firstName) &&
    fits(lastName, found.lastName) &&
    fits(zip, found.defaultAddress?.address.zip);
  return (await admin.all(CUSTOMERS, { query: terms.join(" ") }, { most, pages: 10, keep })).map(toContact);
}

export interface ShopifyCustomer extends Customer {
  gid: string;
  mailing?: MailingAddress;
  addressee: MailingAddress["addressee"];
}

export async function loadCustomer(admin: Admin, id: string): Promise<ShopifyCustomer | undefined> {
  const gid = gidOf("Customer", id);
  const found = gid && (await admin.read(CUSTOMER, { id: gid }));
  if (!found) return undefined;
  const { orders, defaultAddress, firstName, lastName } = found;
  return {
    ...toContact(found),
    gid: found.id,
    mailing: defaultAddress ?? undefined,
    addressee: defaultAddress?.addressee ?? { firstName, lastName },
    paymentMethods: [],
    orders: orders.nodes.map((order) => ({
      id: order.name,
      status: statusOf(order),
      total: formatMoney({ minor: order.currentTotalPriceSet, currency: order.presentmentCurrencyCode }),
      placedOn: order.createdAt.slice(0, 10),
    })),
    particulars: {
      note: orders.pageInfo.hasNextPage
        ? `These are the latest ${LATEST_ORDERS} orders. Ask for the number of an older one.`
        : undefined,
    },
  };
}
