import { z } from "zod";
import { currencySchema } from "../lib/money.js";
import { amount, channel, count, duration, list, oneOf, person, section, text } from "./values.js";

/** One channel, or a list with one for each platform. */
const channels = z
  .preprocess((value) => (typeof value === "string" ? [value] : value), list(channel))
  .refine(
    (ids) => new Set(ids.map((id) => id.split(":")[0])).size === ids.length,
    "may name only one channel on each platform.",
  )
  .default([]);

const toolRule = section({
  self_confirm_up_to: amount.optional(),
  two_approvers_above: amount.optional(),
  expires_after: duration(365).optional(),
  needs: oneOf(["requester", "approver", "two_approvers"]).optional(),
});

/** countersign.yaml. Every key is optional. */
export const configSchema = section({
  model: section({
    name: text.default("gpt-6.1-terra"),
    provider: oneOf(["openai", "compatible"]).optional(),
    state: oneOf(["chain", "replay"]).optional(),
    max_rounds: count(1, 100).default(10),
    retries: count(0, 20).default(5),
    idle_timeout: duration(1).prefault("30s"),
  }).prefault({}),
  instructions: text.optional(),
  access: section({
    staff: list(person).default([]),
    approvers: list(person).default([]),
    channels: list(channel).default([]),
  }).prefault({}),
  approvals: section({
    currency: currencySchema.default("USD"),
    self_confirm_up_to: amount.default(100),
    self_confirm_per_day: amount.default(500),
    two_approvers_above: amount.default(1000),
    expires_after: duration(365).prefault("24h"),
    channel: channels,
    tools: z.record(z.string(), toolRule.prefault({}), "must hold a tool's name, with its rules under it.").default({}),
  }).prefault({}),
  hand_off: section({ to: list(person).default([]), channel: channels }).prefault({}),
  commands: section({
    name: text
      .transform((name) => name.replace(/^\//, "").toLowerCase())
      .refine(
        (name) => /^[a-z0-9_-]{1,31}$/.test(name),
        "must be one word of up to 31 letters, digits, - or _, such as support.",
      )
      .default("support"),
  }).prefault({}),
  policy: section({
    return_window: duration(3650).prefault("30d"),
    cancel_reasons: list(text).default(["no longer needed", "ordered by mistake"]),
    largest_refund: amount.optional(),
  }).prefault({}),
  tools: section({
    timeout: duration(1).prefault("20s"),
    max_result_length: count(500, 1_000_000).default(20_000),
  }).prefault({}),
  limits: section({
    messages_per_user_per_minute: count(1, 1_000_000_000).default(30),
    message_length: count(1, 10_000_000).default(50_000),
    calls_per_round: count(1, 10_000).default(32),
    open_cards_per_thread: count(1, 10_000).default(20),
    backlog: count(1, 1_000_000_000).default(10_000),
  }).prefault({}),
  worker: section({
    concurrency: count(1, 100_000).default(200),
    drain: duration(1).prefault("10s"),
  }).prefault({}),
});

/** Lengths of time are in milliseconds, and amounts in whole currency units. */
export type Config = z.output<typeof configSchema>;
