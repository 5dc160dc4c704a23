import { APIError } from "openai";
import { rootCause } from "#base/lib/errors.js";
import { SECOND } from "#base/lib/time.js";
import type { FailureCause } from "#ports/model/model.js";

export interface Diagnosis {
  /** `unavailable` is worth another try, and `rejected` another form of the same conversation. */
  cause: FailureCause;
  /** The wait that the server asked for. */
  waitMs?: number;
  /** Safe to log: a provider's own message may quote what was sent. */
  summary: string;
  status?: number;
  /** The part of a request that the server says it does not support. */
  unsupported?: string;
  /** What the provider says of a hosted MCP server that it could not reach. */
  connector?: string;
}

const SPENT = /insufficient_quota|credit_balance_exhausted|spend_limit_exceeded|usage_limit_exceeded|billing_/;
const REFUSED_IN_STREAM = /invalid_|policy_violation|image|not_found|container|expired|locked/;
/** Each kind of server has its own words for it. */
const TOO_LONG = /context.(length|size|window)|prompt is too long|too many (input )?tokens|maximum (input|prompt)/i;
const CONNECTOR = /external_connector_error|tool list from MCP server/i;

/** Some gateways give `invalid_prompt` for any bad request. */
const isFlagged = (labels: string, message: string): boolean =>
  /content_policy_violation|content_filter/.test(labels) ||
  (/invalid_prompt/.test(labels) && /flagged|polic|safety/i.test(message));

function waitAskedFor(headers: Headers | undefined): number | undefined {
  const ms = Number(headers?.get("retry-after-ms") ?? Number.NaN);
  const after = headers?.get("retry-after") ?? "";
  const waits = [ms, Number.parseFloat(after) * SECOND, Date.parse(after) - Date.now()];
  return waits.find((wait) => wait >= 0);
}

function causeOf({ status, code, type, param, message }: APIError): FailureCause {
  const labels = `${code} ${type}`;
  if (status === 402 || SPENT.test(labels)) return "quota";
  if (code === "model_not_found" || (status === 404 && param === "model")) return "model";
  if (status === 401 || status === 403 || code === "invalid_api_key") return "key";
  const isRefusal = status === undefined || status === 400 || status === 422;
  if (status === 413 || (isRefusal && TOO_LONG.test(`${labels} ${message}`))) return "too_long";
  if (isFlagged(labels, message)) return "flagged";
  if (CONNECTOR.test(`${labels} ${message}`)) return "rejected";
  if (status === undefined) return REFUSED_IN_STREAM.test(labels) ? "rejected" : "unavailable";
  if ([408, 409, 429].includes(status) || status >= 500) return "unavailable";
  return status === 404 && /\bmodel\b/i.test(message) ? "model" : "rejected";
}

function unsupportedIn({ status = 0, code, param, message }: APIError): string | undefined {
  const said = /unsupported|not supported|not support|unknown.(parameter|field)|unrecogni[sz]ed|not permitted/i.test(
    `${code} ${message}`,
  );
  // What is wrong with one of a thread's own items says nothing about the server.
  return said && [400, 422].includes(status) && !param?.startsWith("input") ? `${param} ${message}` : undefined;
}

export function diagnose(error: unknown): Diagnosis {
  if (!(error instanceof APIError) || (!error.status && !error.error)) {
    const { name, message } = rootCause(error);
    return {
      cause: "unavailable",
      summary: ["SyntaxError", "ZodError"].includes(name) ? "an unreadable event" : message,
    };
  }
  const summary = [error.status, error.type, error.code, error.param].filter(Boolean).join(" ");
  return {
    cause: causeOf(error),
    waitMs: waitAskedFor(error.headers),
    summary,
    status: error.status,
    unsupported: unsupportedIn(error),
    connector: CONNECTOR.test(`${error.type} ${error.message}`) ? error.message : undefined,
  };
}
