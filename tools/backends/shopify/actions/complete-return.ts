import { z } from "zod";
import { formatMoney, sum } from "#base/lib/money.js";
import { type Execution, refuse, type Tool } from "#ports/tool/tool.js";
import { definitions } from "#tools/actions/definitions.js";
import { moneyIn } from "#tools/actions/plans.js";
import { stillPaid } from "#tools/policy/ledger.js";
import { checkLargestRefund } from "#tools/policy/policy.js";
import { describeItem, inCurrency } from "#tools/shared/wording.js";
import type { ShopifyOrder } from "../api/orders.js";
import { afterChange, outcomeOf, tagFor } from "../api/payments.js";
import { type Return, restOf } from "../api/returns.js";
import { at, decimalOf, withId } from "../api/values.js";
import { type Dependencies, type Job, orderAction, owing } from "./order-action.js";
import { quantitiesSchema } from "./picking.js";
import { sharesOf, sharesSchema, totalOf } from "./refunds.js";

export const PROCESS_RETURN = {
  text: `mutation ProcessReturn($input: ReturnProcessInput!) {
    returnProcess(input: $input) { return { id } userErrors { message } }
  }`,
  data: at("returnProcess.return", withId),
};

const changeSchema = z.object({
  returnId: z.string(),
  returnLineItems: quantitiesSchema,
  exchangeLineItems: quantitiesSchema,
  shares: sharesSchema,
  /** Those that a part of the return has already had. */
  earlierRefunds: z.array(z.string()),
});
type Change = z.infer<typeof changeSchema>;

function completion(order: ShopifyOrder, { key, change, plan }: Job<Change>): Execution {
  const complete = "The return is complete.";
  const owed = plan.money ? ` The customer owes ${formatMoney(plan.money.amount)}, which has not been charged.` : "";
  if (change.shares.length === 0) return { status: "done", summary: complete + owed };
  const transactions = order.refunds
    .filter(({ note, returnId }) => returnId === change.returnId || note.startsWith(tagFor(key)))
    .filter(({ id }) => !change.earlierRefunds.includes(id))
    .flatMap((refund) => refund.transactions);
  return afterChange(complete, outcomeOf(transactions, totalOf(change.shares), order));
}

function received({ lines }: Return, { items }: ShopifyOrder): { words: string; worth: number }[] {
  return lines
    .filter(({ unprocessedQuantity }) => unprocessedQuantity > 0)
    .map(({ fulfillmentLineItem: of, unprocessedQuantity: quantity }) => {
      const line = items.find(({ gid }) => gid === of?.id);
      return {
        words: line ? describeItem({ ...line, quantity }) : `${quantity} × an item that is no longer on the order`,
        worth: (line?.price ?? 0) * quantity,
      };
    });
}

export const completeReturn = (dependencies: Dependencies): Tool =>
  orderAction(dependencies, {
    ...definitions.completeReturn,
    description:
      "Use when staff say that the parcel of an open return or exchange has arrived back. Posts an approval card. " +
      "Shopify's quote is refunded, and an exchange's new items are released. Of several returns, it takes the oldest.",
    change: changeSchema,
    async plan(_args, order) {
      const open = order.returns.find(({ waiting }) => waiting);
      if (!open) return refuse(`Order ${order.id} has no open return that is waiting for its parcel.`);
      const amount = totalOf(open.refunds);
      const paid = stillPaid(order);
      if (amount > paid)
        return refuse(
          `That would pay back ${inCurrency(amount, order)}, but only ${inCurrency(paid, order)} is still paid on order ${order.id}.`,
        );
      const back = received(open, order);
      const out = open.exchanges
        .filter(({ unprocessedQuantity }) => unprocessedQuantity > 0)
        .map(({ unprocessedQuantity, title, variantTitle }) =>
          `${unprocessedQuantity} × ${title} ${variantTitle}`.trim(),
        );
      const sending = out.length > 0;
      return (
        (amount > 0 ? order.bars.refund : undefined) ??
        checkLargestRefund(order, amount, dependencies.policy, amount) ?? {
          title: `Complete the return on order ${order.id}`,
          money: moneyIn(order, open.refunds, "as_promised") ?? owing(open.owed, order),
          goods: sending ? { minor: sum(back.map(({ worth }) => worth)), currency: order.currency } : undefined,
          goodsAre: "as_promised",
          details: [
            { label: "Return", value: open.name },
            { label: "Received", value: back.map(({ words }) => words).join("; ") },
            ...(sending ? [{ label: "Going out", value: out.join("; ") }] : []),
          ],
          effect: {
            returnId: open.id,
            ...restOf(open),
            shares: sharesOf(order, open.refunds),
            earlierRefunds: order.refunds.filter(({ returnId }) => returnId === open.id).map(({ id }) => id),
          },
        }
      );
    },
    async execute(job) {
      const { shares, earlierRefunds: _, ...lines } = job.change;
      const { currency } = job.order;
      const orderTransactions = shares.map(({ parentId, amount }) => ({
        parentId,
        transactionAmount: { amount: decimalOf(amount, currency), currencyCode: currency },
      }));
      const input = {
        ...lines,
        note: `${tagFor(job.key)} parcel received`,
        notifyCustomer: false,
        financialTransfer: shares.length > 0 ? { issueRefund: { orderTransactions } } : undefined,
      };
      await job.admin.write(PROCESS_RETURN, { input });
      return completion(await job.reload(), job);
    },
    async check(job) {
      const order = await job.reload();
      const now = order.returns.find(({ id }) => id === job.change.returnId);
      const processed = now && Object.values(restOf(now)).every((lines) => lines.length === 0);
      return processed ? completion(order, job) : undefined;
    },
  });
