// Why a database could not be opened, for the callers that can do something about it.
import { UserError } from "../lib/errors.js";

export class NoDatabaseError extends UserError {}

export class ReadOnlyError extends UserError {}

export class UnreachableError extends UserError {}
