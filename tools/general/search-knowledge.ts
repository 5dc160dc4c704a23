import { z } from "zod";
import { defineTool, type Tool } from "#ports/tool/tool.js";
import type { Backends } from "../ports/backends.js";

export const searchKnowledge = (backends: Backends): Tool =>
  defineTool({
    name: "search_knowledge",
    description:
      "Use when asked about anything that the team's documents may cover, such as policies on returns, shipping or " +
      "warranty, products or procedures. Name the title and source of what you rely on. " +
      "For what applies to one order, use check_refund_policy.",
    parameters: z.object({
      query: z.string().describe("A question or a few keywords, in the language of the documents"),
    }),
    progress: () => "Searching the policy articles",
    async run({ query }) {
      const articles = await backends.searchKnowledge(query);
      return {
        articles: articles.map(({ title, body, source, sample }) => ({
          title,
          text: body,
          source,
          sample_data: sample || undefined,
        })),
      };
    },
  });
