/**
 * To `run` a bot or a chat, or for one command that will `write`, `mend` in short steps that a running embedded bot can
 * take for it, or only `read`. To `search` is to read and record what that cost. To `inspect` is to read without even
 * migrating an embedded database.
 */
export type Purpose = "run" | "write" | "mend" | "read" | "search" | "inspect";

/** Such a command never makes a database, and never migrates a server's, which older bots may be using. */
export const onlyReads = (purpose: Purpose): boolean => ["read", "search", "inspect"].includes(purpose);
