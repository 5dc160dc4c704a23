// Who a customer is: the ids, addresses and names under which text about them may be stored.

import { sql } from "drizzle-orm";
import { z } from "zod";
import type { Db } from "#base/db/database.js";
import { rootCause } from "#base/lib/errors.js";
import { objectsIn } from "#base/lib/json.js";
import { fold, oneLine } from "#base/lib/text.js";
import { threads } from "#engine/threads/tables.js";
import { approvals } from "#flow/approvals/tables.js";
import { transcript } from "#flow/conversation/tables.js";
import type { Identity } from "#ports/privacy/writings.js";

interface Contact {
  id: string;
  name?: string;
  email?: string;
}

/** The shop's customers. These reject when it cannot be asked. */
export interface Directory {
  byId(id: string): Promise<Contact[]>;
  byAddress(address: string): Promise<Contact[]>;
  byName(name: string): Promise<Contact[]>;
}

const maybe = z.string().optional().catch(undefined);
const shownSchema = z
  .object({ customer_id: z.string(), email: maybe, name: maybe, customer_name: maybe })
  .transform(({ customer_id: id, email, name, customer_name }) => ({
    id,
    email,
    name: customer_name ?? (email && name),
  }));

const isAddress = (text: string): boolean => text.includes("@");
const distinct = (texts: readonly (string | undefined)[]): string[] => [
  ...new Map(texts.flatMap((text) => (text?.trim() ? [[fold(text), text.trim()] as const] : []))).values(),
];

/** What tools have shown, and cards have said, of the customer with this id or address. */
async function storedContacts(db: Db, given: string): Promise<Contact[]> {
  const output = sql<string>`${transcript.entry} ->> 'output'`;
  const shown = await db
    .selectDistinct({ output })
    .from(transcript)
    .where(sql`strpos(lower(${output}), lower(${JSON.stringify(given)})) > 0`);
  const onCard = {
    id: sql<string>`${approvals.plan} -> 'customer' ->> 'id'`,
    name: sql<string>`${approvals.plan} -> 'customer' ->> 'name'`,
    email: sql<string>`case ${approvals.tool} when 'email_customer' then ${approvals.plan} -> 'effect' ->> 'to' end`,
  };
  const onCards = await db
    .selectDistinct(onCard)
    .from(approvals)
    .where(sql`not ${approvals.erased} and lower(${given}) in (lower(${onCard.id}), lower(${onCard.email}))`);
  const touched = await db
    .selectDistinct({ id: sql<string>`customer` })
    .from(sql`${threads}, unnest(${threads.customerIds}) as customer`)
    .where(sql`lower(customer) = lower(${given})`);
  const contacts: Contact[] = shown
    .flatMap((row) => objectsIn(row.output))
    .flatMap((fields) => shownSchema.safeParse(fields).data ?? []);
  return [
    ...contacts.filter(({ id, email = "" }) => [fold(id), fold(email)].includes(fold(given))),
    ...onCards,
    ...touched,
  ];
}

/**
 * From ids and addresses that an operator gave. An address leads to ids, and ids lead to addresses, but no further: somebody
 * else may share an address that is only found on the way.
 */
export async function identify(db: Db, directory: Directory, given: readonly string[]): Promise<Identity> {
  let failure: string | undefined;
  async function ask(question: keyof Directory, about: readonly string[]): Promise<Contact[]> {
    const found: Contact[] = [];
    try {
      for (const each of failure === undefined ? about : []) found.push(...(await directory[question](each)));
    } catch (error) {
      failure = oneLine(rootCause(error).message);
    }
    return found;
  }
  const recall = async (keys: readonly string[]): Promise<Contact[]> =>
    (await Promise.all(keys.map((key) => storedContacts(db, key)))).flat();
  const idsOf = (...lists: Contact[][]): string[] => lists.flat().map(({ id }) => id);

  const givenAddresses = given.filter(isAddress);
  const byAddress = await ask("byAddress", givenAddresses);
  // What is stored comes last, so that its spelling of an id is the one that the shop is asked for.
  const first = distinct([...given.filter((each) => !isAddress(each)), ...idsOf(byAddress, await recall(given))]);
  const inShop = [...byAddress, ...(await ask("byId", first))];
  const ids = distinct([...first, ...idsOf(inShop)]);
  const contacts = [...inShop, ...(await recall(ids))];
  const addresses = distinct([...givenAddresses, ...contacts.map(({ email }) => email)]).filter(isAddress);
  const names = distinct(contacts.map(({ name }) => name)).filter((name) => /\S\s+\S/.test(name));
  const namesakes = idsOf(await ask("byName", names)).filter((id) => !ids.includes(id));

  const identity = { ids, addresses, names, namesakes, inShop: inShop.length > 0 };
  if (failure !== undefined) return { ...identity, gap: { kind: "shop_failed", cause: failure } };
  if (ids.length === 0) return { ...identity, gap: { kind: "no_id" } };
  return addresses.length === 0 && !identity.inShop ? { ...identity, gap: { kind: "no_address" } } : identity;
}
