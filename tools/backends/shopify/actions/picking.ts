// From the items that the model names to Shopify's lines and variants.
import { z } from "zod";
import { sum } from "#base/lib/money.js";
import { Refusal, refuse } from "#ports/tool/tool.js";
import { checkPairs } from "#tools/actions/definitions.js";
import type { Item } from "#tools/ports/shop.js";
import { describeItem } from "#tools/shared/wording.js";
import type { Admin } from "../api/client.js";
import type { Line, ShopifyOrder } from "../api/orders.js";
import { loadProduct } from "../api/products.js";
import { shortId } from "../api/values.js";

export const quantitiesSchema = z.array(z.object({ id: z.string(), quantity: z.int() }));
export type Quantities = z.infer<typeof quantitiesSchema>;

/** In a fixed order, so that the same items listed another way are the same action. */
export function tally(ids: readonly string[]): Quantities {
  return [...new Set(ids)].toSorted().map((id) => ({ id, quantity: ids.filter((each) => each === id).length }));
}

export const describeAll = (items: readonly Item[]): string =>
  tally(items.map((item) => describeItem({ ...item, quantity: 1 })))
    .map(({ id: words, quantity }) => (quantity > 1 ? `${quantity} × ${words}` : words))
    .join("; ");

/** Units of a line that can be had, under the id by which Shopify wants them named. */
export interface Stock {
  id: string;
  line: Line;
  quantity: number;
}

/** One entry for each id. `can` completes "that can be". */
export function pickUnits(
  order: ShopifyOrder,
  stock: readonly Stock[],
  itemIds: readonly string[],
  can: string,
): Stock[] | Refusal {
  if (itemIds.length === 0) return refuse("Name at least one item.");
  const picked: Stock[] = [];
  for (const id of itemIds.map(shortId)) {
    const named = (line: Line): boolean => line.id === id || shortId(line.gid) === id;
    if (!order.items.some(named)) return refuse(`Order ${order.id} has no item "${id}".`);
    const offered = stock.filter(({ line }) => named(line));
    const source = offered.find((each) => picked.filter((unit) => unit === each).length < each.quantity);
    if (!source) {
      const count = sum(offered.map(({ quantity }) => quantity));
      return refuse(`Order ${order.id} has ${count > 0 ? `only ${count}` : "none"} of item ${id} that can be ${can}.`);
    }
    picked.push(source);
  }
  return picked;
}

/** What each unit gives way to: a variant of the same product that can be sold. */
export async function replacementsFor(
  admin: Admin,
  units: readonly Stock[],
  args: { item_ids: string[]; new_item_ids: string[] },
): Promise<Item[] | Refusal> {
  const unpaired = checkPairs(args);
  if (unpaired) return unpaired;
  const productIds = new Set(units.flatMap(({ line }) => line.productId ?? []));
  const products = await Promise.all([...productIds].map((id) => loadProduct(admin, id)));
  const replacements = units.map(({ line }, index) => {
    const wanted = shortId(args.new_item_ids[index] ?? "");
    const variant = products
      .find((product) => product?.id === line.productId)
      ?.variants.find(({ id }) => id === wanted);
    if (!variant) return refuse(`Item "${wanted}" is not a variant of ${line.name}.`);
    return variant.available ? variant : refuse(`${describeItem(variant)} is not available.`);
  });
  return (
    replacements.find((each) => each instanceof Refusal) ??
    replacements.flatMap((each) => (each instanceof Refusal ? [] : each))
  );
}

export const variantsOf = (items: readonly Item[]): Quantities =>
  tally(items.map(({ id }) => `gid://shopify/ProductVariant/${id}`));

export const worthOf = (units: readonly Stock[]): number => sum(units.map(({ line }) => line.price));
