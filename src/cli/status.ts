import { awaitingDecision } from "../approvals/records.js";
import type { Db } from "../db/database.js";
import { UserError } from "../lib/errors.js";
import { escapeControls, oneLine, plural } from "../lib/text.js";
import { describeSeconds } from "../lib/time.js";
import { dismiss, listSetAside, putBack, type SetAside } from "../operations/set-aside.js";
import { BOT_LANE, type LastDay, readLastDay, readStanding, type Standing } from "../operations/standing.js";
import { loadContext, print, withDatabase } from "./context.js";

const MOST_LISTED = 20;

interface Status extends Standing {
  lastDay: LastDay;
  setAsideWork: SetAside[];
  unknown: { id: string; title: string; thread: string; check: string | null }[];
}

async function readStatus(db: Db): Promise<Status> {
  const standing = await readStanding(db);
  const unknown = (await awaitingDecision(db, BOT_LANE))
    .filter(({ state }) => state === "unknown")
    .map(({ id, plan, threadKey, result }) => ({ id, title: plan.title, thread: threadKey, check: result }));
  return { ...standing, lastDay: await readLastDay(db), setAsideWork: await listSetAside(db, MOST_LISTED), unknown };
}

function describe({ backlog, setAside, approvals, lastDay, setAsideWork, unknown }: Status): string[] {
  const row = (label: string, text: string): string => `  ${label.padEnd(16)}${oneLine(text)}`;
  const waiting = ({ count, oldestSeconds }: Standing["backlog"]["posts"]): string =>
    count ? `${count}, the oldest for ${describeSeconds(oldestSeconds)}` : "none";
  const tally = (counts: Record<string, number>): string =>
    Object.entries(counts)
      .map(([name, count]) => `${count.toLocaleString("en")} ${name}`)
      .join(", ") || "none";
  const spread = ({ median, p95 }: LastDay["turnMs"]): string =>
    median === null || p95 === null
      ? "none"
      : `median ${describeSeconds(median / 1000)}, 95% within ${describeSeconds(p95 / 1000)}`;
  const given = setAside.threads + setAside.posts;
  return [
    "Backlog",
    row("Threads", waiting(backlog.threads)),
    row("Posts", waiting(backlog.posts)),
    row("Clicks", waiting(backlog.clicks)),
    "",
    `Last 24 hours: ${plural(lastDay.turns, "turn")}`,
    row("Turn time", spread(lastDay.turnMs)),
    row("First text", spread(lastDay.firstTextMs)),
    row("Tokens", tally(lastDay.tokens)),
    row("Model failures", tally(lastDay.modelFailures)),
    row("Tool errors", tally(lastDay.toolErrors)),
    "",
    `Approvals: ${tally(approvals)}`,
    "",
    unknown.length > 0
      ? `Unknown results: ${unknown.length}. An approver must check each, and answer on its card.`
      : "Unknown results: none",
    ...unknown.map(({ id, title, thread, check }) => `  ${oneLine(`${id} "${title}" in ${thread}. ${check ?? ""}`)}`),
    "",
    given > 0
      ? `Set aside: ${plural(setAside.threads, "turn")} and ${plural(setAside.posts, "post")}. Mend the cause, then run "countersign retry".`
      : "Set aside: nothing",
    ...setAsideWork.map(
      ({ kind, thread, at, cause }) =>
        `  ${at?.toISOString().slice(0, 19)}Z  ${oneLine(`${kind} in ${thread}: ${cause}`)}`,
    ),
    ...(given > MOST_LISTED ? [`  …and ${given - MOST_LISTED} older.`] : []),
  ];
}

export async function printStatus({ json }: { json?: boolean }): Promise<void> {
  const status = await withDatabase(loadContext(), "read", readStatus);
  await print(`${json ? escapeControls(JSON.stringify(status, null, 2)) : describe(status).join("\n")}\n`);
}

export async function retry(thread: string | undefined, options: { dismiss?: boolean }): Promise<void> {
  const { turns, posts } = await withDatabase(loadContext(), "mend", (db) =>
    (options.dismiss ? dismiss : putBack)(db, thread),
  );
  if (turns + posts === 0 && thread)
    throw new UserError(
      `Nothing is set aside in "${thread}". "countersign status" lists the threads that have something.`,
    );
  const done = `${options.dismiss ? "Dismissed" : "Put back"} ${plural(turns, "turn")} and ${plural(posts, "post")}.`;
  await print(`${turns + posts === 0 ? "Nothing is set aside." : done}\n`);
}
