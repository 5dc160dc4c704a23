import { CronExpressionParser } from "cron-parser";
import { z } from "zod";
import { currencySchema } from "../lib/money.js";
import { backends, mcpServers } from "./backends.js";
import { budgets, hosted, model } from "./model.js";
import { channel, count, duration, list, oneOf, person, section, text, threshold, thresholdIn } from "./values.js";

/** One channel, or a list with one for each platform. */
const channels = z
  .preprocess((value) => (typeof value === "string" ? [value] : value), list(channel))
  .refine(
    (ids) => new Set(ids.map((id) => id.split(":")[0])).size === ids.length,
    "may name only one channel on each platform.",
  )
  .default([]);

const toolRule = section({
  self_confirm_up_to: threshold.optional(),
  two_approvers_above: threshold.optional(),
  expires_after: duration(365).optional(),
  needs: oneOf(["requester", "approver", "two_approvers"]).optional(),
});

const THRESHOLDS = ["self_confirm_up_to", "self_confirm_per_day", "two_approvers_above"] as const;

const approvals = section({
  currency: currencySchema.default("USD"),
  self_confirm_up_to: threshold.default(100),
  self_confirm_per_day: threshold.default(500),
  two_approvers_above: threshold.default(1000),
  expires_after: duration(365).prefault("24h"),
  channel: channels,
  tools: z.record(z.string(), toolRule.prefault({}), "must hold a tool's name, with its rules under it.").default({}),
}).superRefine((rules, context) => {
  const named = THRESHOLDS.flatMap((key) => (typeof rules[key] === "number" ? [] : Object.keys(rules[key])));
  for (const currency of new Set(named)) {
    for (const key of THRESHOLDS.filter((key) => thresholdIn(rules[key], currency, rules.currency) === undefined)) {
      const message = `has no amount in ${currency}, though another threshold has. Give one for each currency, such as { ${rules.currency}: 100, ${currency}: 100 }.`;
      context.addIssue({ code: "custom", message, path: [key] });
    }
  }
});

function isSchedule(pattern: string): boolean {
  try {
    return /^\S+(\s+\S+){4,5}$/.test(pattern) && CronExpressionParser.parse(pattern).hasNext();
  } catch {
    return false;
  }
}

function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat("en", { timeZone }));
  } catch {
    return false;
  }
}

const digest = section({
  schedule: text.refine(isSchedule, 'must be a cron pattern, such as "0 9 * * 1" for Mondays at nine.').optional(),
  timezone: text.refine(isTimeZone, "must be a time zone, such as Europe/Berlin.").default("UTC"),
  since: duration(366).prefault("7d"),
  channel: channels,
}).refine(({ schedule, channel }) => !schedule || channel.length > 0, {
  path: ["schedule"],
  error: "needs digest.channel, which says where to post.",
});

/** countersign.yaml. Every key is optional. */
export const configSchema = section({
  model: model.prefault({}),
  hosted: hosted.prefault({}),
  budgets: budgets.prefault({}),
  instructions: text.optional(),
  access: section({
    staff: list(person).default([]),
    approvers: list(person).default([]),
    channels: list(channel).default([]),
  }).prefault({}),
  approvals: approvals.prefault({}),
  hand_off: section({ to: list(person).default([]), channel: channels }).prefault({}),
  digest: digest.prefault({}),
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
    largest_refund: threshold.optional(),
  }).prefault({}),
  backends: backends.prefault({}),
  mcp: mcpServers.default([]),
  tools: section({
    modules: list(text).default([]),
    channels: z
      .record(channel, list(text), "must hold a channel such as slack:C123, with the list of its tools after it.")
      .default({}),
    timeout: duration(1).prefault("20s"),
    max_result_length: count(500, 1_000_000).default(20_000),
  }).prefault({}),
  limits: section({
    messages_per_user_per_minute: count(1, 1_000_000_000).default(30),
    message_length: count(1, 10_000_000).default(50_000),
    attachment_megabytes: count(1, 25).default(20),
    attachments_per_message: count(1, 100).default(10),
    calls_per_round: count(1, 10_000).default(32),
    open_cards_per_thread: count(1, 10_000).default(20),
    backlog: count(1, 1_000_000_000).default(10_000),
  }).prefault({}),
  worker: section({
    concurrency: count(1, 100_000).default(200),
    drain: duration(1).prefault("10s"),
  }).prefault({}),
  knowledge: section({
    embeddings: z
      .preprocess((name) => (/^(off|false|no|none)$/i.test(String(name)) ? "off" : name), text)
      .default("text-embedding-3-small"),
  }).prefault({}),
}).refine(
  ({ hosted, mcp }) => hosted.web_search?.allowed_domains.length !== 0 || !mcp.some((server) => server.hosted),
  {
    path: ["hosted", "web_search"],
    error:
      "needs allowed_domains beside a hosted MCP server, whose data could otherwise go into a search within one response.",
  },
);

/** Lengths of time are in milliseconds, and amounts in whole currency units. */
export type Config = z.output<typeof configSchema>;
