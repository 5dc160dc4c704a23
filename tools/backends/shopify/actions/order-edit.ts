// An order edit, staged. Shopify prices it, and the order is untouched until it is committed.
import { z } from "zod";
import { BackendError } from "#ports/tool/tool.js";
import type { Admin } from "../api/client.js";
import { at, MONEY, money, PAGE, page, shortId, withId } from "../api/values.js";
import type { Quantities } from "./picking.js";

const TOTALS = `calculatedOrder { id totalPriceSet ${MONEY} totalOutstandingSet ${MONEY} } userErrors { message }`;
const totals = withId.extend({ totalPriceSet: money, totalOutstandingSet: money });

export const BEGIN_EDIT = {
  text: `mutation BeginEdit($id: ID!) { orderEditBegin(id: $id) { ${TOTALS} } }`,
  data: at("orderEditBegin.calculatedOrder", totals),
};

export const EDIT_LINES = {
  text: `query EditLines($id: ID!, $after: String) {
    node(id: $id) { ... on CalculatedOrder { lineItems(first: 100, after: $after) { nodes { id quantity } ${PAGE} } } }
  }`,
  data: at("node.lineItems", page(withId.extend({ quantity: z.int() }))),
};

export const SET_QUANTITY = {
  text: `mutation SetQuantity($id: ID!, $line: ID!, $quantity: Int!) {
    orderEditSetQuantity(id: $id, lineItemId: $line, quantity: $quantity, restock: true) { ${TOTALS} }
  }`,
  data: at("orderEditSetQuantity.calculatedOrder", totals),
};

export const ADD_VARIANT = {
  text: `mutation AddVariant($id: ID!, $variant: ID!, $quantity: Int!) {
    orderEditAddVariant(id: $id, variantId: $variant, quantity: $quantity, allowDuplicates: true) { ${TOTALS} }
  }`,
  data: at("orderEditAddVariant.calculatedOrder", totals),
};

export const COMMIT_EDIT = {
  text: `mutation CommitEdit($id: ID!, $note: String) {
    orderEditCommit(id: $id, notifyCustomer: false, staffNote: $note) { order { id } userErrors { message } }
  }`,
  data: at("orderEditCommit.order", withId),
};

export interface StagedEdit {
  id: string;
  /** By how much the order's total would rise. */
  difference: number;
  /** What the customer would owe, or if negative, be owed. */
  outstanding: number;
}

/** Takes `off` from the order's lines, and adds the variants in `on`. */
export async function stageEdit(admin: Admin, orderGid: string, off: Quantities, on: Quantities): Promise<StagedEdit> {
  const before = await admin.read(BEGIN_EDIT, { id: orderGid });
  const { id } = before;
  const lines = await admin.all(EDIT_LINES, { id });
  let after = before;
  for (const { id: variant, quantity } of on) after = await admin.read(ADD_VARIANT, { id, variant, quantity });
  for (const { id: gid, quantity } of off) {
    // A line keeps its number in an edit, under another type.
    const line = lines.find((each) => shortId(each.id) === shortId(gid));
    if (!line) throw new BackendError("Shopify does not let that item be edited.", { harmless: true });
    after = await admin.read(SET_QUANTITY, { id, line: line.id, quantity: line.quantity - quantity });
  }
  return { id, difference: after.totalPriceSet - before.totalPriceSet, outstanding: after.totalOutstandingSet };
}
