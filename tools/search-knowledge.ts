import { z } from "zod";
import { defineTool, type Tool } from "../src/toolkit/tool.js";
import type { Backends } from "./backends.js";

export const searchKnowledge = (backends: Backends): Tool =>
  defineTool({
    name: "search_knowledge",
    description:
      "Use when asked about the shop's policies in general, such as returns, shipping or warranty. " +
      "For what applies to one order, use check_refund_policy.",
    parameters: z.object({ query: z.string().describe("A question or a few keywords") }),
    progress: () => "Searching the policy articles",
    async run({ query }) {
      const articles = await backends.searchKnowledge(query);
      return {
        articles: articles.map(({ title, body, sample }) => ({ title, text: body, sample_data: sample || undefined })),
      };
    },
  });
