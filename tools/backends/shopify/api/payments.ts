// An order's transactions as payments and refunds. Pure.
import { z } from "zod";
import { sum } from "#base/lib/money.js";
import type { Execution } from "#ports/tool/tool.js";
import type { PastPayment } from "#tools/ports/shop.js";
import { inCurrency } from "#tools/shared/wording.js";
import { at, MONEY, maybeText, money, shortId, withId } from "./values.js";

export const LEDGER = `
  transactions { id kind status gateway formattedGateway accountNumber parentTransaction { id } amountSet ${MONEY} }
  refunds { id note return { id } transactions(first: 10) { nodes { id } } }`;

export const ledger = z.object({
  transactions: z.array(
    z.object({
      id: z.string(),
      kind: z.string(),
      status: z.string(),
      gateway: maybeText,
      formattedGateway: maybeText,
      accountNumber: maybeText,
      parentTransaction: withId.nullish(),
      amountSet: money,
    }),
  ),
  refunds: z.array(
    z.object({ id: z.string(), note: maybeText, return: withId.nullish(), transactions: at("nodes", z.array(withId)) }),
  ),
});
type Ledger = z.infer<typeof ledger>;
type Transaction = Ledger["transactions"][number];

/** Opens every note that the bot leaves, so that it can find what it did. Shopify forgets a key after a day. */
export const tagFor = (key: string): string => `Countersign ${key}:`;
export const isTagged = (note: string): boolean => /^Countersign \S+:/.test(note);

const isPayment = ({ kind, status }: Transaction): boolean =>
  ["SALE", "CAPTURE"].includes(kind) && status === "SUCCESS";
const hasFailed = ({ status }: { status: string }): boolean => ["FAILURE", "ERROR"].includes(status);

function describe({ formattedGateway, gateway, accountNumber }: Transaction): string {
  const ending = /\d{4}$/.exec(accountNumber)?.[0];
  return `${formattedGateway || gateway || "the payment"}${ending ? ` ending ${ending}` : ""}`;
}

export interface ShopifyPayment extends PastPayment {
  gateway: string;
}

/** A method is the transaction that paid, since that is what a refund is made against. */
export function paymentsIn({ transactions, refunds }: Ledger, ownReturns: readonly string[]): ShopifyPayment[] {
  const ours = refunds
    .filter((refund) => isTagged(refund.note) || ownReturns.includes(refund.return?.id ?? ""))
    .flatMap((refund) => refund.transactions.map(({ id }) => id));
  const paid = transactions.filter(isPayment);
  return transactions.flatMap((each) => {
    // Change that was given for cash has gone back to the customer just as a refund has.
    const refund = ["REFUND", "CHANGE"].includes(each.kind) && !hasFailed(each);
    if (!refund && !isPayment(each)) return [];
    const parent = paid.find(({ id }) => id === each.parentTransaction?.id);
    const source = refund ? (parent ?? paid.find(({ gateway }) => gateway === each.gateway) ?? each) : each;
    return {
      type: refund ? "refund" : "payment",
      amount: each.amountSet,
      methodId: shortId(source.id),
      method: describe(source),
      gateway: source.gateway,
      ours: ours.includes(each.id),
      pending: each.status !== "SUCCESS",
    };
  });
}

export interface Refund {
  id: string;
  note: string;
  returnId?: string;
  transactions: { status: string; amountSet: number }[];
}

export function refundsIn({ transactions, refunds }: Ledger): Refund[] {
  return refunds.map(({ id, note, return: of, transactions: its }) => ({
    id,
    note,
    returnId: of?.id,
    transactions: transactions.filter((each) => its.some((one) => one.id === each.id)),
  }));
}

/** Shopify records a refund whether or not the gateway takes it, so only its transactions tell what came of it. */
export function outcomeOf(
  transactions: Refund["transactions"],
  expected: number,
  order: { currency: string },
): Execution {
  const going = transactions.filter((each) => !hasFailed(each));
  const total = sum(going.map(({ amountSet }) => amountSet));
  const amount = inCurrency(expected, order);
  if (transactions.length > 0 && going.length === 0)
    return { status: "failed", summary: `The payment gateway turned down the refund of ${amount}.` };
  if (total !== expected || going.some(({ status }) => status === "UNKNOWN")) {
    const summary = `Shopify does not confirm all of the ${amount}. Look at the refunds on the order's timeline.`;
    return { status: "unknown", summary };
  }
  const settled = going.every(({ status }) => status === "SUCCESS");
  return {
    status: "done",
    summary: settled
      ? `${amount} was refunded.`
      : `The refund of ${amount} is made, and is pending at the payment gateway.`,
  };
}

/** For a refund that follows another change, which stands whatever came of the refund. */
export function afterChange(change: string, { status, summary }: Execution): Execution {
  return { status: status === "done" ? "done" : "unknown", summary: `${change} ${summary}` };
}
