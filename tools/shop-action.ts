import { z } from "zod";
import type { Plan } from "../src/toolkit/plan.js";
import { type Action, defineAction, type Refusal, type ToolContext } from "../src/toolkit/tool.js";
import { type Change, changeSchema, type Shop } from "./shop.js";

export interface Definition<Args> {
  name: string;
  description: string;
  parameters: z.ZodType<Args>;
  progress(args: Args): string;
}

/** An action whose effect is one change in the shop. */
export function shopAction<Args>(
  shop: Shop,
  definition: Definition<Args> & { plan(args: Args, context: ToolContext): Promise<Plan<Change> | Refusal> },
): Action<Args, Change> {
  return defineAction({
    ...definition,
    effect: changeSchema,
    idempotent: true,
    execute: ({ effect }, key) => shop.apply(effect, key),
    check: (_plan, key) => shop.applied(key),
  });
}

export const reason = z
  .string()
  .refine((text) => text.trim() !== "" && text.length <= 500, "must have 1 to 500 characters");
