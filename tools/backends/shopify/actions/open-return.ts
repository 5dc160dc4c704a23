// A return and an exchange, which are one thing to Shopify: an exchange is a return with items going out.
import { z } from "zod";
import { sum } from "#base/lib/money.js";
import { type Execution, Refusal, type Tool } from "#ports/tool/tool.js";
import { definitions } from "#tools/actions/definitions.js";
import { moneyIn } from "#tools/actions/plans.js";
import { refundsOf } from "#tools/policy/ledger.js";
import { checkPayingBack, checkWindow, type Policy } from "#tools/policy/policy.js";
import type { Admin } from "../api/client.js";
import type { ShopifyOrder } from "../api/orders.js";
import { tagFor } from "../api/payments.js";
import { SUGGESTED, suggested } from "../api/returns.js";
import { at, MONEY, money, PAGE, page, withId } from "../api/values.js";
import { anyMethod, type Dependencies, type Job, orderAction, owing } from "./order-action.js";
import {
  describeAll,
  pickUnits,
  quantitiesSchema,
  replacementsFor,
  type Stock,
  tally,
  variantsOf,
  worthOf,
} from "./picking.js";
import { totalOf } from "./refunds.js";

export const PARCELS = {
  text: `query Parcels($id: ID!, $after: String) {
    returnableFulfillments(orderId: $id, first: 3, after: $after) {
      nodes { returnableFulfillmentLineItems(first: 100) { nodes { quantity fulfillmentLineItem { id lineItem { id } } } } }
      ${PAGE}
    }
  }`,
  data: at(
    "returnableFulfillments",
    page(
      at(
        "returnableFulfillmentLineItems.nodes",
        z.array(z.object({ quantity: z.int(), fulfillmentLineItem: withId.extend({ lineItem: withId }) })),
      ),
    ),
  ),
};

export const RETURN_QUOTE = {
  text: `query ReturnQuote($id: ID!, $lines: [RefundLineItemInput!]) {
    order(id: $id) { suggestedRefund(refundLineItems: $lines) { ${SUGGESTED} } }
  }`,
  data: at("order.suggestedRefund.suggestedTransactions", suggested),
};

const PRICED = `{ subtotalSet ${MONEY} totalTaxSet ${MONEY} }`;
const priced = z.array(z.object({ subtotalSet: money, totalTaxSet: money }));

export const EXCHANGE_QUOTE = {
  text: `query ExchangeQuote($input: CalculateReturnInput!) {
    returnCalculate(input: $input) { returnLineItems ${PRICED} exchangeLineItems ${PRICED} }
  }`,
  data: at("returnCalculate", z.object({ returnLineItems: priced, exchangeLineItems: priced })),
};

export const OTHER_REASON = {
  text: "query OtherReason($handles: [String!]) { returnReasonDefinitions(first: 1, handles: $handles) { nodes { id } } }",
  data: at("returnReasonDefinitions.nodes", z.array(withId)),
};

export const OPEN_RETURN = {
  text: `mutation OpenReturn($input: ReturnInput!) {
    returnCreate(returnInput: $input) { return { name } userErrors { message } }
  }`,
  data: at("returnCreate.return.name", z.string()),
};

const changeSchema = z.object({ back: quantitiesSchema, out: quantitiesSchema });
type Change = z.infer<typeof changeSchema>;

function inputFor(orderId: string, { back, out }: Change, onEachLine = {}): object {
  return {
    orderId,
    returnLineItems: back.map(({ id, quantity }) => ({ fulfillmentLineItemId: id, quantity, ...onEachLine })),
    exchangeLineItems: out.map(({ id, quantity }) => ({ variantId: id, quantity })),
  };
}

async function comingBack(
  admin: Admin,
  order: ShopifyOrder,
  itemIds: string[],
  policy: Policy,
): Promise<Stock[] | Refusal> {
  const refusal = order.bars.return ?? checkWindow(order, policy);
  if (refusal) return refusal;
  const stock = (await admin.all(PARCELS, { id: order.gid })).flat().flatMap(({ quantity, fulfillmentLineItem }) => {
    const line = order.items.find(({ gid }) => gid === fulfillmentLineItem.lineItem.id);
    return line ? [{ id: fulfillmentLineItem.id, line, quantity }] : [];
  });
  return pickUnits(order, stock, itemIds, "sent back");
}

const opened = (name: string): Execution => ({
  status: "done",
  summary: `Return ${name} is open in Shopify. No money moves, and nothing is sent, until it is completed.`,
});

const opening = {
  change: changeSchema,
  async execute({ admin, key, order, change }: Job<Change>): Promise<Execution> {
    // The schema calls a reason optional, and Shopify does not. Without one, its refusal is what the card will show.
    const [reason] = await admin.read(OTHER_REASON, { handles: ["other-reason"] }).catch(() => []);
    const why = { returnReasonDefinitionId: reason?.id, returnReasonNote: `${tagFor(key)} opened by support` };
    const input = inputFor(order.gid, change, why);
    return opened(await admin.write(OPEN_RETURN, { input }));
  },
  async check({ key, reload }: Job<Change>): Promise<Execution | undefined> {
    const { returns } = await reload();
    const ours = returns.find(({ lines }) =>
      lines.some(({ returnReasonNote }) => returnReasonNote.startsWith(tagFor(key))),
    );
    return ours && opened(ours.name);
  },
};

export const returnItems = (dependencies: Dependencies): Tool =>
  orderAction(dependencies, {
    ...definitions.returnItems(anyMethod),
    ...opening,
    description:
      "Use when a customer will send back items that have shipped, for their money. Posts an approval card. " +
      "List every item. No money moves until complete_return.",
    async plan({ item_ids }, order, admin) {
      const units = await comingBack(admin, order, item_ids, dependencies.policy);
      if (units instanceof Refusal) return units;
      const lines = tally(units.map(({ line }) => line.gid)).map(({ id, quantity }) => ({ lineItemId: id, quantity }));
      const refunds = await admin.read(RETURN_QUOTE, { id: order.gid, lines });
      return (
        checkPayingBack(order, totalOf(refunds), dependencies.policy) ?? {
          title: `Return items from order ${order.id}`,
          money: moneyIn(order, refunds, "promised"),
          details: [{ label: "Coming back", value: describeAll(units.map(({ line }) => line)) }],
          effect: { back: tally(units.map(({ id }) => id)), out: [] },
        }
      );
    },
  });

export const exchangeItems = (dependencies: Dependencies): Tool =>
  orderAction(dependencies, {
    ...definitions.exchangeItems(anyMethod),
    ...opening,
    description:
      "Use when a customer wants items that have shipped swapped for other variants, or replaced by the same ones. " +
      "Posts an approval card. List every item. Nothing is sent and no money moves until complete_return.",
    async plan(args, order, admin) {
      const units = await comingBack(admin, order, args.item_ids, dependencies.policy);
      if (units instanceof Refusal) return units;
      const replacements = await replacementsFor(admin, units, args);
      if (replacements instanceof Refusal) return replacements;
      const effect = { back: tally(units.map(({ id }) => id)), out: variantsOf(replacements) };
      const quote = await admin.read(EXCHANGE_QUOTE, { input: inputFor(order.gid, effect) });
      // What comes back is quoted as a negative amount.
      const costOf = (lines: z.infer<typeof priced>): number =>
        sum(lines.map((line) => Math.abs(line.subtotalSet) + (order.taxesIncluded ? 0 : Math.abs(line.totalTaxSet))));
      const difference = costOf(quote.exchangeLineItems) - costOf(quote.returnLineItems);
      return (
        checkPayingBack(order, -difference, dependencies.policy) ?? {
          title: `Exchange items of order ${order.id}`,
          money: owing(difference, order) ?? moneyIn(order, refundsOf(order, -difference), "promised"),
          goods: { minor: worthOf(units), currency: order.currency },
          changes: [
            { label: "Items", before: describeAll(units.map(({ line }) => line)), after: describeAll(replacements) },
          ],
          effect,
        }
      );
    },
  });
