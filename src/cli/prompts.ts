import type * as Inquirer from "@inquirer/prompts";
import { UserError } from "#base/lib/errors.js";

export type Prompts = typeof Inquirer;

export const canAsk = (): boolean => Boolean(process.stdin.isTTY && process.stdout.isTTY);

/** Runs a dialogue in which Ctrl-C is an answer, and no fault. */
export async function asking<T>(dialogue: (prompts: Prompts) => Promise<T>): Promise<T> {
  return dialogue(await import("@inquirer/prompts")).catch((error: unknown) => {
    throw error instanceof Error && error.name === "ExitPromptError"
      ? new UserError("Stopped. Nothing was changed.")
      : error;
  });
}
