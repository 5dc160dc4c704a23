// A read tool that takes free text, or text in a grammar, in place of JSON.
import { z } from "zod";
import { type DirectTool, defineTool, type Grammar, type ToolContext } from "./tool.js";

interface TextTool extends Pick<DirectTool, "name" | "description" | "backend"> {
  /** OpenAI holds its model to it. Elsewhere it is only described, so `run` must still check a Lark grammar's input. */
  grammar?: Grammar;
  run(input: string, context: ToolContext): Promise<unknown>;
}

/** A pattern that only the provider's own dialect can read is left to the provider. */
function matches(input: string, pattern: string): boolean {
  try {
    return new RegExp(`^(?:${pattern})$`, "u").test(input);
  } catch {
    return true;
  }
}

export function defineTextTool({ grammar, run, ...described }: TextTool): DirectTool<{ input: string }> {
  const input = z
    .string()
    .refine(
      (text) => grammar?.syntax !== "regex" || matches(text, grammar.definition),
      `must match ${grammar?.definition}`,
    )
    .describe(grammar ? `Text that fits this ${grammar.syntax} grammar: ${grammar.definition}` : "Free text");
  return defineTool({
    ...described,
    format: grammar ? { type: "grammar", ...grammar } : { type: "text" },
    parameters: z.object({ input }),
    run: (args, context) => run(args.input, context),
  });
}
