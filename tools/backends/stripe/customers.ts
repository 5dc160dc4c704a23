import type Stripe from "stripe";
import { fold, oneLine } from "#base/lib/text.js";
import { type Refusal, refuse } from "#ports/tool/tool.js";
import { type Contact, type Customer, type CustomerQuery, fits } from "#tools/ports/shop.js";
import { dayOf } from "#tools/shared/wording.js";
import { inWords } from "./amounts.js";
import { type Api, idOfKind, timeOf, unlessDeclined } from "./client.js";
import { statusOf } from "./payments.js";
import { describeSubscription } from "./subscriptions.js";

const LATEST_PAYMENTS = 10;
const MOST_SEARCHED = 500;

function toContact({ id, name, email, address }: Stripe.Customer): Contact {
  return {
    id,
    name: name || email || "Unnamed",
    email: email ?? "",
    address: address
      ? {
          address1: address.line1 ?? "",
          address2: address.line2 ?? "",
          city: address.city ?? "",
          state: address.state ?? "",
          country: address.country ?? "",
          zip: address.postal_code ?? "",
        }
      : undefined,
  };
}

/** Nothing that a person typed is an operator in it. */
const quoted = (text: string): string => `"${oneLine(text).replace(/["\\]/g, "\\$&")}"`;

function search(api: Api, query: string): Promise<Stripe.Customer[]> {
  return api.read((stripe) =>
    stripe.customers.search({ query, limit: 100 }).autoPagingToArray({ limit: MOST_SEARCHED }),
  );
}

/** The list minds letter case. The search does not, but lags by a minute, and some accounts lack it. */
async function withEmail(api: Api, given: string): Promise<Stripe.Customer[]> {
  const listed = [...new Set([given, given.toLowerCase()])].map(
    async (email) => (await api.read((stripe) => stripe.customers.list({ email, limit: 100 }))).data,
  );
  const found = await Promise.all([...listed, search(api, `email:${quoted(given)}`).catch(unlessDeclined)]);
  return [...new Map(found.flatMap((customers = []) => customers.map((each) => [each.id, each]))).values()];
}

export async function findCustomers(api: Api, query: CustomerQuery, most: number): Promise<Contact[] | Refusal> {
  const { email, firstName, lastName, zip } = query;
  const names = [firstName, lastName].flatMap((name) => name ?? []);
  const terms = names.filter((name) => name.length >= 3).map((name) => `name~${quoted(name)}`);
  if (!email && terms.length === 0)
    return refuse("Stripe searches by an email, or by a name of three letters or more.");
  const found = email ? await withEmail(api, email) : await search(api, terms.join(" AND "));
  // Stripe keeps a name whole, so each part is looked for among its words.
  const named = ({ name }: Contact): boolean => names.every((part) => ` ${fold(name)} `.includes(` ${fold(part)} `));
  return found
    .map(toContact)
    .filter((contact) => named(contact) && fits(email, contact.email) && fits(zip, contact.address?.zip))
    .slice(0, most);
}

export async function loadContact(api: Api, id: string): Promise<Contact | undefined> {
  const wanted = idOfKind(id, "cus");
  const customer = wanted && (await api.find((stripe) => stripe.customers.retrieve(wanted)));
  return customer && !customer.deleted ? toContact(customer) : undefined;
}

/** Newest first. */
export async function paymentsBy(
  api: Api,
  customer: string,
  limit: number,
  starting_after?: string,
): Promise<{ payments: Customer["orders"]; more: boolean }> {
  const { data, has_more } = await api.read((stripe) => stripe.charges.list({ customer, limit, starting_after }));
  const payments = data.map((charge) => ({
    id: charge.id,
    status: statusOf(charge),
    total: inWords(charge.amount, charge.currency),
    placedOn: dayOf(timeOf(charge.created)),
  }));
  return { payments, more: has_more };
}

export async function loadCustomer(api: Api, id: string): Promise<Customer | undefined> {
  const contact = await loadContact(api, id);
  if (!contact) return undefined;
  const [{ payments, more }, subscriptions] = await Promise.all([
    paymentsBy(api, contact.id, LATEST_PAYMENTS),
    api.read((stripe) => stripe.subscriptions.list({ customer: contact.id, limit: 100 })).catch(unlessDeclined),
  ]);
  return {
    ...contact,
    paymentMethods: [],
    orders: payments,
    particulars: {
      subscriptions: subscriptions?.data.map(describeSubscription) ?? "Stripe did not let them be read.",
      note: more ? `These are the latest ${LATEST_PAYMENTS} payments. list_payments gives older ones.` : undefined,
    },
  };
}
