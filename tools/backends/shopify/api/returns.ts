// An order's returns, and what Shopify would pay back on each.
import { z } from "zod";
import type { Payment } from "#tools/ports/shop.js";
import type { Admin } from "./client.js";
import { at, MONEY, maybeText, money, PAGE, page, shortId, withId } from "./values.js";

const listed = z.object({ id: z.string(), name: z.string(), status: z.string() });

export const RETURNS = {
  text: `query Returns($id: ID!, $after: String) {
    order(id: $id) { returns(first: 20, after: $after) { nodes { id name status } ${PAGE} } }
  }`,
  data: at("order.returns", page(listed)),
};

const returnLine = z.object({
  id: z.string(),
  unprocessedQuantity: z.int(),
  returnReasonNote: maybeText,
  fulfillmentLineItem: at("lineItem", withId.nullish()).optional(),
});

export const RETURN_LINES = {
  text: `query ReturnLines($id: ID!, $after: String) {
    return(id: $id) {
      returnLineItems(first: 50, after: $after) {
        nodes { id unprocessedQuantity returnReasonNote ... on ReturnLineItem { fulfillmentLineItem { lineItem { id } } } }
        ${PAGE}
      }
    }
  }`,
  data: at("return.returnLineItems", page(returnLine)),
};

const exchangeLine = z.object({
  id: z.string(),
  unprocessedQuantity: z.int(),
  title: maybeText,
  variantTitle: maybeText,
});

export const EXCHANGE_LINES = {
  text: `query ExchangeLines($id: ID!, $after: String) {
    return(id: $id) {
      exchangeLineItems(first: 50, after: $after) { nodes { id unprocessedQuantity title variantTitle } ${PAGE} }
    }
  }`,
  data: at("return.exchangeLineItems", page(exchangeLine)),
};

export const SUGGESTED = `suggestedTransactions { parentTransaction { id } amountSet ${MONEY} }`;

export const suggested = z
  .array(z.object({ parentTransaction: withId.nullish(), amountSet: money }))
  .transform((all) =>
    all.flatMap(({ parentTransaction, amountSet }): Payment[] =>
      parentTransaction && amountSet > 0
        ? [{ type: "refund", amount: amountSet, methodId: shortId(parentTransaction.id) }]
        : [],
    ),
  );

export const RETURN_OUTCOME = {
  text: `query ReturnOutcome(
    $id: ID!
    $returnLineItems: [SuggestedOutcomeReturnLineItemInput!]!
    $exchangeLineItems: [SuggestedOutcomeExchangeLineItemInput!]!
  ) {
    return(id: $id) {
      suggestedFinancialOutcome(returnLineItems: $returnLineItems, exchangeLineItems: $exchangeLineItems) {
        financialTransfer {
          ... on RefundReturnOutcome { ${SUGGESTED} }
          ... on InvoiceReturnOutcome { amount ${MONEY} }
        }
      }
    }
  }`,
  data: at(
    "return.suggestedFinancialOutcome.financialTransfer",
    z.object({ suggestedTransactions: suggested.optional(), amount: money.optional() }).nullish(),
  ),
};

export interface Return extends z.infer<typeof listed> {
  lines: z.infer<typeof returnLine>[];
  exchanges: z.infer<typeof exchangeLine>[];
  /** It is open, and not all of it has been processed. */
  waiting: boolean;
  /** What processing the rest would pay back, or else what the customer would owe. */
  refunds: Payment[];
  owed: number;
}

const unprocessed = (
  lines: readonly { id: string; unprocessedQuantity: number }[],
): { id: string; quantity: number }[] =>
  lines.flatMap(({ id, unprocessedQuantity: quantity }) => (quantity > 0 ? [{ id, quantity }] : []));

export const restOf = ({
  lines,
  exchanges,
}: Pick<Return, "lines" | "exchanges">): Record<
  "returnLineItems" | "exchangeLineItems",
  ReturnType<typeof unprocessed>
> => ({
  returnLineItems: unprocessed(lines),
  exchangeLineItems: unprocessed(exchanges),
});

async function loadReturn(admin: Admin, found: z.infer<typeof listed>): Promise<Return> {
  const { id, status } = found;
  const [lines, exchanges] = await Promise.all([admin.all(RETURN_LINES, { id }), admin.all(EXCHANGE_LINES, { id })]);
  const rest = restOf({ lines, exchanges });
  const waiting = status === "OPEN" && rest.returnLineItems.length + rest.exchangeLineItems.length > 0;
  const transfer = waiting ? await admin.read(RETURN_OUTCOME, { id, ...rest }) : undefined;
  const [refunds, owed] = [transfer?.suggestedTransactions ?? [], Math.abs(transfer?.amount ?? 0)];
  return { ...found, lines, exchanges, waiting, refunds, owed };
}

export async function loadReturns(admin: Admin, orderGid: string): Promise<Return[]> {
  return Promise.all((await admin.all(RETURNS, { id: orderGid })).map((found) => loadReturn(admin, found)));
}
