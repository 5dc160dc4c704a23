// What a server's error means. Servers disagree about statuses, so codes and words come first. Pure.
import { APIConnectionTimeoutError, APIError } from "openai";
import { z } from "zod";
import { rootCause } from "#base/lib/errors.js";
import { TimeoutError } from "#base/lib/time.js";
import type { Failure, FailureCause, SafetyStop } from "#ports/model/model.js";
import { waitAskedFor } from "./retry-after.js";

export interface Diagnosis {
  /** `unavailable` is worth another try, and `rejected` another form of the same conversation. */
  cause: FailureCause;
  /** Why it is `unavailable`, where no other form of the request would fare better. */
  delay?: "rate_limit" | "timeout";
  /** The wait that the server asked for. */
  waitMs?: number;
  /** Safe to log: a provider's own message may quote what was sent. */
  summary: string;
  status?: number;
  /** The part of a request that the server says it does not support. */
  unsupported?: string;
  /** What the provider says of a hosted MCP server that it could not reach. */
  connector?: string;
  stop?: SafetyStop;
}

const maybe = <T>(schema: z.ZodType<T>): z.ZodType<T | undefined> => schema.optional().catch(undefined);
const label = maybe(z.string());
const inner = maybe(z.object({ code: label }));

/** What servers put beside `code`, `type` and `message`. */
const detailsSchema = z
  .object({
    response_id: label,
    misalignment: maybe(z.object({ detailed_explanation: label })),
    headers: maybe(z.record(z.string(), z.unknown())),
    // Azure's.
    innererror: inner,
    inner_error: inner,
    // OpenRouter's. `raw` is the error of the provider behind it, and `reasons` are those of its own moderation.
    error_type: label,
    metadata: maybe(z.object({ error_type: label, raw: label, reasons: maybe(z.array(z.unknown())) })),
  })
  .partial()
  .catch({});

interface Complaint {
  /** An error inside a stream has none, unless its code is a number. */
  status: number | undefined;
  /** Every code and type that it has, the most telling first. */
  labels: string[];
  message: string;
  param: string | null | undefined;
}

const SPENT = /insufficient_quota|credit_balance_exhausted|spend_limit_exceeded|usage_limit_exceeded|billing_/;
const REFUSED_IN_STREAM = /invalid_|image|not_found|container|expired|locked|mismatch/;
const RATE_LIMIT = /rate_limit|too_many_requests|slow_down/;
const CONNECTOR = /external_connector_error|tool list from MCP server/i;

const anyOf = (...patterns: RegExp[]): RegExp => new RegExp(patterns.map(({ source }) => source).join("|"), "i");

const ENDS_THE_CONVERSATION = /misalignment/;
const POLICY = /policy_?violation|_policy$|content_filter|moderation|guardrail|data_inspection|^refusal$|^safety/i;
/** A gateway gives a code and status of its own, and the provider's code only within its message. */
const QUOTED_POLICY = /\b(\w+_policy_violation|(bio|cyber)_policy|content_filter|ContentPolicyViolation\w*)\b/;
/** For those that give no code, or `invalid_prompt` for any bad request. */
const POLICY_IN_WORDS = anyOf(
  /flagged|moderation|guardrail|request blocked|safety (system|reasons)/,
  /(content|usage|content management) polic|content filter|usage guidelines/,
);

const TOO_LONG = anyOf(
  /context.(length|size|window|limit|overflow)/, // OpenAI, Azure, OpenRouter, llama.cpp, Ollama, LM Studio
  /max_model_len|maximum model length|max_tokens must be at least 1, got (-|0)/, // vLLM
  /input length.{0,40} (exceeds|should be)|`inputs` (tokens|must have less)|tokens\) is too large/,
  /(prompt|input) (is )?too (long|large)|(request|payload)_too_large|string_(too_long|above_max_length)/,
  /too many (input )?tokens|maximum (input|prompt)|reduce the length of/,
  /token count.{0,40} exceeds|model token limit|token_limit_exceeded/,
);
/** llama.cpp and Ollama give a 500 for a picture that the model cannot take. */
const NO_PICTURES = anyOf(
  /image input|mmproj|not a multimodal/,
  /not support (image|vision|multimodal)|(images?|vision|multimodal) (is |are )?not supported/,
  /failed to (load|decode|process) image/,
);
const UNSUPPORTED = anyOf(
  /unsupported|not support|unknown.(parameter|field)|unrecogni[sz]ed|not permitted/,
  /must be verified|must be 'output_text'/,
);

/** The label by which it is known to be a refusal on grounds of policy, if it is one. */
function policyIn({ status, labels, message }: Complaint): string | undefined {
  const codes = [...labels, ...(QUOTED_POLICY.exec(message)?.slice(0, 1) ?? [])];
  const named = codes.find((each) => ENDS_THE_CONVERSATION.test(each)) ?? codes.find((each) => POLICY.test(each));
  // Further on, a message may quote the request, whose words could be any.
  const opening = message.slice(0, 300);
  const inWords = (status === undefined || [400, 403, 422, 451].includes(status)) && POLICY_IN_WORDS.test(opening);
  return named ?? (inWords ? (labels[0] ?? "moderation") : undefined);
}

const isRateLimit = ({ status, labels, message }: Complaint): boolean =>
  status === 429 || RATE_LIMIT.test(labels.join(" ")) || (status === undefined && /^rate limit/i.test(message));

/** No wait makes room for a request that is larger than the whole allowance of a minute. */
function isOverTheAllowance(message: string): boolean {
  const [, limit, requested] = /tokens per min.{0,20}Limit:? (\d+),.{0,30}Requested:? (\d+)/i.exec(message) ?? [];
  return Number(requested) > Number(limit) || /request too large|tokens must be reduced/i.test(message);
}

function causeOf(complaint: Complaint): FailureCause {
  const { status, message, param } = complaint;
  const labels = complaint.labels.join(" ");
  const policy = policyIn(complaint);
  if (policy) return ENDS_THE_CONVERSATION.test(policy) ? "safety_stop" : "flagged";
  if (status === 402 || SPENT.test(labels)) return "quota";
  if (/model_not_found|DeploymentNotFound/.test(labels) || (status === 404 && param === "model")) return "model";
  if (status === 401 || status === 403 || /invalid_api_key/.test(labels)) return "key";
  if (status === 413 || isOverTheAllowance(message)) return "too_long";
  if (isRateLimit(complaint)) return "unavailable";
  if (TOO_LONG.test(`${labels} ${message}`)) return "too_long";
  if (CONNECTOR.test(`${labels} ${message}`) || NO_PICTURES.test(message)) return "rejected";
  if (status === undefined) return REFUSED_IN_STREAM.test(labels) ? "rejected" : "unavailable";
  if ([408, 409].includes(status) || status >= 500) return "unavailable";
  return status === 404 && /\bmodel\b/i.test(message) ? "model" : "rejected";
}

function unsupportedIn({ status = 400, labels, param, message }: Complaint): string | undefined {
  const said = UNSUPPORTED.test(`${labels} ${message}`) && !NO_PICTURES.test(message);
  // What is wrong with one of a thread's own items says nothing about the server.
  return said && [400, 422].includes(status) && !param?.startsWith("input") ? `${param} ${message}` : undefined;
}

function complaintIn(error: APIError, details: z.infer<typeof detailsSchema>): Complaint {
  const { innererror, inner_error, error_type, metadata } = details;
  const code = String(error.code ?? "");
  const numbered = /^[45]\d\d$/.test(code);
  const raw = metadata?.raw ?? "";
  const labels = [
    !numbered && code,
    innererror?.code ?? inner_error?.code,
    error_type ?? metadata?.error_type,
    /"code":\s*"(\w+)"/.exec(raw)?.[1],
    metadata?.reasons && "moderation",
    error.type,
  ];
  return {
    status: error.status ?? (numbered ? Number(code) : undefined),
    labels: labels.filter((each): each is string => typeof each === "string" && each !== ""),
    message: `${error.message} ${raw}`.trim(),
    param: typeof error.param === "string" ? error.param : undefined,
  };
}

export function diagnose(error: unknown): Diagnosis {
  if (!(error instanceof APIError) || (!error.status && !error.error)) {
    const { name, message } = rootCause(error);
    return {
      cause: "unavailable",
      delay: error instanceof TimeoutError || error instanceof APIConnectionTimeoutError ? "timeout" : undefined,
      summary: ["SyntaxError", "ZodError"].includes(name) ? "an unreadable event" : message,
    };
  }
  const details = detailsSchema.parse(error.error);
  const complaint = complaintIn(error, details);
  const { status, message } = complaint;
  const code = policyIn(complaint);
  return {
    cause: causeOf(complaint),
    delay: isRateLimit(complaint) ? "rate_limit" : status === 408 || status === 504 ? "timeout" : undefined,
    waitMs: waitAskedFor((name) => error.headers?.get(name) ?? details.headers?.[name], message),
    summary: [error.status, error.type, error.code, error.param].filter(Boolean).join(" "),
    status: error.status,
    unsupported: unsupportedIn(complaint),
    connector: CONNECTOR.test(`${error.type} ${message}`) ? message : undefined,
    stop: code
      ? {
          code,
          explanation: details.misalignment?.detailed_explanation,
          requestId: error.requestID ?? undefined,
          responseId: details.response_id,
        }
      : undefined,
  };
}

export const toFailure = ({ cause, stop }: Diagnosis): Failure => ({ kind: "failure", cause, stop });

/** The error of a response that has failed, in the form in which the client throws any other. */
export function errorOf(response: { id?: string; error?: object | null; error_type?: unknown }): object {
  return { error_type: response.error_type, ...response.error, response_id: response.id };
}
