import { defineTextTool, refuse } from "countersign-bot";

const stock = new Map([["KET-0042", 7]]); // Sample data.

export default [
  defineTextTool({
    name: "check_sku",
    description: "Use when asked how many of a SKU are in the warehouse. The input is the SKU alone.",
    grammar: { syntax: "regex", definition: "[A-Z]{3}-[0-9]{4}" },
    run: async (sku) => (stock.has(sku) ? { sku, in_stock: stock.get(sku) } : refuse(`There is no SKU ${sku}.`)),
  }),
];
