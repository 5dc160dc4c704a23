import { z } from "zod";
import { fold } from "#base/lib/text.js";
import type { Product } from "#tools/ports/shop.js";
import type { Admin } from "./client.js";
import { at, gidOf, minorOf, PAGE, page, shortId, wordsIn } from "./values.js";

export const OPTIONS = "selectedOptions { name value }";

/** A product with no options has one called "Title", which says nothing. */
export const options = z
  .array(z.object({ name: z.string(), value: z.string() }))
  .transform((all) =>
    Object.fromEntries(all.filter(({ value }) => value !== "Default Title").map(({ name, value }) => [name, value])),
  );

export const PRODUCTS = {
  text: `query Products($query: String, $after: String) {
    products(first: 100, query: $query, sortKey: TITLE, after: $after) { nodes { id title } ${PAGE} }
  }`,
  data: at("products", page(z.object({ id: z.string(), title: z.string() }))),
};

export const PRODUCT = {
  text: "query Product($id: ID!) { shop { currencyCode } product(id: $id) { title status } }",
  data: z.object({
    shop: z.object({ currencyCode: z.string() }),
    product: z.object({ title: z.string(), status: z.string() }).nullish(),
  }),
};

const variant = z.object({
  id: z.string(),
  price: z.string(),
  availableForSale: z.boolean(),
  selectedOptions: options,
});

export const VARIANTS = {
  text: `query Variants($id: ID!, $after: String) {
    product(id: $id) { variants(first: 100, after: $after) { nodes { id price availableForSale ${OPTIONS} } ${PAGE} } }
  }`,
  data: at("product.variants", page(variant)),
};

export async function findProducts(
  admin: Admin,
  nameContains: string,
  most: number,
): Promise<{ id: string; name: string }[]> {
  const words = wordsIn(nameContains);
  const query = words.map((word) => `title:*${word}*`).join(" ") || null;
  const keep = ({ title }: { title: string }): boolean => words.every((word) => fold(title).includes(fold(word)));
  const found = await admin.all(PRODUCTS, { query }, { most, pages: 5, keep });
  return found.map(({ id, title }) => ({ id: shortId(id), name: title }));
}

/** With its list prices, in the shop's own currency. */
export async function loadProduct(admin: Admin, productId: string): Promise<Product | undefined> {
  const id = gidOf("Product", productId);
  if (!id) return undefined;
  const { shop, product } = await admin.read(PRODUCT, { id });
  if (!product) return undefined;
  const onSale = !["ARCHIVED", "DRAFT"].includes(product.status);
  return {
    id: shortId(id),
    name: product.title,
    currency: shop.currencyCode,
    variants: (await admin.all(VARIANTS, { id })).map((each) => ({
      id: shortId(each.id),
      productId: shortId(id),
      name: product.title,
      options: each.selectedOptions,
      price: minorOf(each.price, shop.currencyCode),
      available: onSale && each.availableForSale,
    })),
  };
}
