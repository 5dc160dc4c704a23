// How much of each budget is spent. Days and months are those of UTC.
import { and, gte, lt, sql } from "drizzle-orm";
import type { Config } from "#base/config/schema.js";
import { type Db, only } from "#base/db/database.js";
import type { Logger } from "#base/lib/log.js";
import { FEWEST_OUTPUT_TOKENS, type Model } from "#ports/model/model.js";
import { DOLLAR, inDollars, isPriced, outputTokensFor } from "./prices.js";
import { usage } from "./tables.js";

const WARN_AT = 0.8;

export interface Budget {
  setting: keyof Config["budgets"];
  limit: number;
  spent: number;
  /** Names the day or month, and the person, that it is for. */
  scope: string;
}

interface Payer {
  db: Db;
  config: Config;
}

const total = sql`coalesce(sum(${usage.cost}), 0)`.mapWith(Number);

/** The days that are over no longer change, and are most of a month's rows. */
const earlierDays = new WeakMap<Db, { day: string; spent: number }>();

async function spentBefore(db: Db, day: string): Promise<number> {
  const known = earlierDays.get(db);
  if (known?.day === day) return known.spent;
  const inMonth = and(gte(usage.at, new Date(`${day.slice(0, 7)}-01`)), lt(usage.at, new Date(day)));
  const { spent } = only(await db.select({ spent: total }).from(usage).where(inMonth));
  earlierDays.set(db, { day, spent });
  return spent;
}

/** Those that are set and that apply. With none, it costs no query. */
export async function budgetsOf(
  { db, config }: Payer,
  person?: string,
  turn?: { spent: number; scope: string },
): Promise<Budget[]> {
  const { per_turn, per_person_per_day, per_month } = config.budgets;
  const budgets: Budget[] = [];
  const add = (setting: Budget["setting"], dollars: number, spent: number, scope: string): number =>
    budgets.push({ setting, limit: Math.round(dollars * DOLLAR), spent, scope });
  if (per_month !== undefined || per_person_per_day !== undefined) {
    const day = new Date().toISOString().slice(0, 10);
    const theirs = sql`coalesce(sum(${usage.cost}) filter (where ${usage.person} = ${person ?? ""}), 0)`.mapWith(
      Number,
    );
    const today = only(
      await db
        .select({ all: total, theirs })
        .from(usage)
        .where(gte(usage.at, new Date(day))),
    );
    if (per_month !== undefined) add("per_month", per_month, today.all + (await spentBefore(db, day)), day.slice(0, 7));
    if (per_person_per_day !== undefined && person)
      add("per_person_per_day", per_person_per_day, today.theirs, `${day} ${person}`);
  }
  if (per_turn !== undefined && turn) add("per_turn", per_turn, turn.spent, turn.scope);
  return budgets;
}

export const isSpent = ({ spent, limit }: Budget): boolean => spent >= limit;
export const isNearlySpent = ({ spent, limit }: Budget): boolean => spent >= limit * WARN_AT;

/** `model.max_output_tokens`, or fewer if that is all that a budget still pays for. */
export function outputAllowed(
  budgets: readonly Budget[],
  model: string,
  { max_output_tokens: most, prices }: Config["model"],
): number | undefined {
  if (most === undefined) return undefined;
  const affordable = budgets.map(({ limit, spent }) => outputTokensFor(limit - spent, model, prices));
  return Math.max(FEWEST_OUTPUT_TOKENS, Math.min(most, ...affordable));
}

export const budgetSpent = async (payer: Payer, person?: string): Promise<Budget | undefined> =>
  (await budgetsOf(payer, person)).find(isSpent);

const WORDS: Record<Budget["setting"], { whose: string; remedy: string }> = {
  per_turn: { whose: "The model budget for one answer", remedy: "Ask me to go on, or ask for less at once." },
  per_person_per_day: { whose: "Your model budget for today", remedy: "It starts again at midnight UTC." },
  per_month: { whose: "The team's model budget for this month", remedy: "It starts again on the first of the month." },
};

const describe = ({ setting, limit }: Budget): string =>
  `${WORDS[setting].whose}, ${inDollars(limit)} (budgets.${setting}),`;

export const spentNotice = (budget: Budget): string =>
  `${describe(budget)} is used up. ${WORDS[budget.setting].remedy} An administrator can raise it.`;

export const nearlySpentNotice = (budget: Budget): string =>
  `${describe(budget)} is ${Math.floor((100 * budget.spent) / budget.limit)}% used. At 100% I stop asking the model.`;

/** What has no price counts as nothing, which must not come as a surprise. */
export function warnOfUnpriced(
  { budgets, model, hosted, mcp, knowledge }: Config,
  { names }: Model,
  log: Logger,
): void {
  if (Object.values(budgets).every((limit) => limit === undefined)) return;
  const unpriced = (all: (string | false | undefined)[]): string[] =>
    [...new Set(all.filter((name) => typeof name === "string"))].filter((name) => !isPriced(name, model.prices));
  const tools = Object.entries(hosted).map(([name, on]) => on && name);
  const models = unpriced([...Object.values(names), ...tools, mcp.some((server) => server.hosted) && "mcp"]);
  const others = unpriced([model.transcription, knowledge.embeddings !== "off" && knowledge.embeddings]);
  if (others.length > 0) log.warn({ models: others }, "recordings or embeddings have no price, and count as nothing");
  if (models.length > 0) log.error({ models }, "the budgets cannot count these until model.prices gives their prices");
}
