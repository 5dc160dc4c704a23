/** Something that the operator can put right. The message names the cause and the remedy, and is shown with no stack. */
export class UserError extends Error {
  override readonly name = "UserError";
}

/** The innermost cause. Wrappers are passed over because Drizzle's quotes a query's parameters, which hold people's text. */
export function rootCause(error: unknown): Error {
  if (!(error instanceof Error)) return new Error(String(error));
  const inner = error instanceof AggregateError ? error.errors[0] : error.cause;
  return inner instanceof Error ? rootCause(inner) : error;
}

/** A system or database error's code, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  const cause = rootCause(error);
  return "code" in cause && typeof cause.code === "string" ? cause.code : undefined;
}
