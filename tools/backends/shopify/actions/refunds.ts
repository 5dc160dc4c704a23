// Paying money back, for every action that does.
import { z } from "zod";
import { sum } from "#base/lib/money.js";
import { BackendError, type Execution } from "#ports/tool/tool.js";
import type { Payment } from "#tools/ports/shop.js";
import { UserErrors } from "../api/client.js";
import type { ShopifyOrder } from "../api/orders.js";
import { outcomeOf, tagFor } from "../api/payments.js";
import { at, decimalOf, MONEY, money } from "../api/values.js";
import type { Job } from "./order-action.js";

export const REFUND = {
  text: `mutation Refund($input: RefundInput!, $key: String!) {
    refundCreate(input: $input) @idempotent(key: $key) {
      refund { transactions(first: 10) { nodes { status amountSet ${MONEY} } } }
      userErrors { message }
    }
  }`,
  data: at("refundCreate.refund.transactions.nodes", z.array(z.object({ status: z.string(), amountSet: money }))),
};

/** Each against the transaction that paid. */
export const sharesSchema = z.array(z.object({ parentId: z.string(), gateway: z.string(), amount: z.int() }));
export type Shares = z.infer<typeof sharesSchema>;

export const totalOf = (shares: readonly { amount: number }[]): number => sum(shares.map(({ amount }) => amount));

export function sharesOf(order: ShopifyOrder, refunds: readonly Payment[]): Shares {
  return refunds.map(({ methodId, amount }) => ({
    parentId: `gid://shopify/OrderTransaction/${methodId}`,
    gateway: order.payments.find((payment) => payment.methodId === methodId)?.gateway ?? "",
    amount,
  }));
}

/** What came of the refund that was made under the job's key, if one was. */
export function refundMade(order: ShopifyOrder, { key }: Job<unknown>, shares: Shares): Execution | undefined {
  const refund = order.refunds.find(({ note }) => note.startsWith(tagFor(key)));
  return refund && outcomeOf(refund.transactions, totalOf(shares), order);
}

export async function refund(job: Job<unknown>, shares: Shares, why: string): Promise<Execution> {
  const { admin, key, order } = job;
  const input = {
    orderId: order.gid,
    currency: order.currency,
    note: `${tagFor(key)} ${why}`,
    notify: false,
    transactions: shares.map((share) => ({
      ...share,
      orderId: order.gid,
      kind: "REFUND",
      amount: decimalOf(share.amount, order.currency),
    })),
  };
  try {
    return outcomeOf(await admin.write(REFUND, { input, key }), totalOf(shares), order);
  } catch (error) {
    // A gateway that turns down one of several transactions makes an error of a refund that has partly gone through.
    if (!(error instanceof UserErrors) || shares.length < 2) throw error;
    const now = await job.reload().catch((cause: unknown) => {
      throw new BackendError(error.message, { cause });
    });
    return refundMade(now, job, shares) ?? Promise.reject(error);
  }
}
