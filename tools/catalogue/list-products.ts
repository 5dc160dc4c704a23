import { z } from "zod";
import { defineTool, type Tool } from "../../src/toolkit/tool.js";
import type { Backends } from "../backends.js";

export const listProducts = ({ shop }: Backends): Tool =>
  defineTool({
    name: "list_products",
    description: "Use when you need a product's id and know only its name, or are asked what the shop sells.",
    parameters: z.object({ query: z.string().nullish().describe("Part of the name, or null for every product") }),
    progress: () => "Searching the products",
    async run({ query }) {
      const products = await shop.products(query ?? "");
      return {
        products: products.map(({ id, name, variants }) => ({
          product_id: id,
          name,
          variants_available: variants.filter(({ available }) => available).length,
        })),
      };
    },
  });
