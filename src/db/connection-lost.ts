import { DrizzleQueryError } from "drizzle-orm";
import { codeOf, rootCause } from "../lib/errors.js";

/** Whether our own database went away. That says nothing about the work at hand, which can simply be done again. */
export function isConnectionLost(error: unknown): boolean {
  const code = codeOf(error) ?? "";
  // PostgreSQL's codes for a server that is shutting down, a broken connection, and a transaction that idled too long.
  if (/^(57P0\d|08\w{3}|25P03)$/.test(code)) return true;
  if (/^Connection terminated|is not queryable$/.test(rootCause(error).message)) return true;
  return error instanceof DrizzleQueryError && /^(ECONN\w+|EPIPE|ETIMEDOUT)$/.test(code);
}
