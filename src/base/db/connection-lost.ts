import { DrizzleQueryError } from "drizzle-orm";
import { codeOf, rootCause } from "../lib/errors.js";

/** No connection could be had, or one was given up. */
export class ConnectionLostError extends Error {
  override readonly name = "ConnectionLostError";
}

const isMarked = (error: unknown): boolean =>
  error instanceof ConnectionLostError || (error instanceof Error && isMarked(error.cause));

/** A standby refuses even to read the leases, whose table is unlogged, and has no code of its own for that. */
export const isReadOnly = (error: unknown): boolean =>
  codeOf(error) === "25006" || (codeOf(error) === "0A000" && /during recovery/.test(rootCause(error).message));

/**
 * Whether our own database went away, or takes no writes. That says nothing about the work at hand, which can simply be
 * done again.
 */
export function isConnectionLost(error: unknown): boolean {
  if (isMarked(error) || isReadOnly(error)) return true;
  const code = codeOf(error) ?? "";
  // PostgreSQL's codes for a server that is shutting down, a broken connection, a transaction that idled too long, and a full disk.
  if (/^(57P0\d|08\w{3}|25P03|53100)$/.test(code)) return true;
  if (/^Connection terminated|is not queryable$/.test(rootCause(error).message)) return true;
  return error instanceof DrizzleQueryError && /^(ECONN\w+|EPIPE|ETIMEDOUT|E(HOST|NET)UNREACH)$/.test(code);
}
