import { hasModel } from "../config/settings.js";
import { holdsDatabase } from "../db/data-directory.js";
import type { Db } from "../db/database.js";
import { UserError } from "../lib/errors.js";
import { oneLine, plural } from "../lib/text.js";
import { createOpenAiModel } from "../model/openai.js";
import type { Subject } from "../privacy/concerned.js";
import { forget, type Holdings, holdingsOn } from "../privacy/forget.js";
import { deleteProviderCopies } from "../privacy/provider-copies.js";
import { providerCopies } from "../privacy/tables.js";
import { Leases } from "../queue/leases.js";
import { type Context, loadContext, print, withDatabase } from "./context.js";
import { asking, canAsk } from "./prompts.js";

const MOST_LISTED = 20;

type Options = Partial<Record<Subject["kind"], string>> & { yes?: boolean };

function subjectIn(options: Options): Subject {
  const [subject, another] = (["customer", "person", "thread"] as const).flatMap((kind) => {
    const id = options[kind]?.trim().replace(/^<[@#]!?(\w+)(\|.*)?>$/, "$1");
    return id ? [{ kind, id }] : [];
  });
  if (!subject || another) throw new UserError("Give one of --customer ID, --person ID and --thread ID.");
  return subject;
}

function describe({ subject, threads, counts }: Holdings): string {
  const lines = [
    `what was said in ${plural(threads.length, "thread")}, here and at the model provider (${plural(counts.entries, "record")})`,
    ...threads.slice(0, MOST_LISTED).map((key) => `  ${oneLine(key)}`),
    threads.length > MOST_LISTED && `  …and ${threads.length - MOST_LISTED} more`,
    counts.files > 0 && plural(counts.files, "file"),
    counts.setAside > 0 &&
      `${plural(counts.setAside, "message")} that "countersign retry" could otherwise still answer or send`,
    counts.thumbs > 0 && plural(counts.thumbs, "thumb"),
    `the personal text of ${plural(counts.cards, "card")} and ${plural(counts.auditTexts, "audit row")}`,
  ].filter(Boolean);
  return (
    `For the ${subject.kind} ${oneLine(subject.id)}, this removes:\n${lines.map((line) => `  ${line}\n`).join("")}` +
    "Ids, amounts and decisions stay. So do the messages in Slack or Discord, and the records in your shop.\n"
  );
}

async function confirm(): Promise<void> {
  if (!canAsk())
    throw new UserError("Nothing was removed, because there is no terminal to ask in. Add --yes to go ahead.");
  const agreed = await asking((prompts) => prompts.confirm({ message: "Remove it for good?", default: false }));
  if (!agreed) throw new UserError("Nothing was removed.");
}

/** Gives what had to be left. */
async function remove({ settings, log }: Context, db: Db, subject: Subject, yes: boolean): Promise<string[]> {
  const holdings = await holdingsOn(db, subject);
  if (!holdings.known)
    throw new UserError(
      `The bot has no record of the ${subject.kind} "${oneLine(subject.id)}", so nothing was removed. Check the id: "countersign audit --json" shows those that it knows.`,
    );
  const leases = new Leases(db, log);
  let busy: string[] = [];
  try {
    if (Object.values(holdings.counts).some(Boolean)) {
      await print(describe(holdings));
      if (!yes) await confirm();
      busy = await forget(db, leases, holdings);
      if (busy.length + holdings.openCards.length === 0) await print("Removed here.\n");
    } else if (holdings.openCards.length === 0) {
      await print(`No personal text is stored for the ${subject.kind} ${oneLine(subject.id)}.\n`);
    }
  } finally {
    await leases.close();
  }
  const copies = hasModel(settings)
    ? await deleteProviderCopies(db, createOpenAiModel(settings, log), new AbortController().signal)
    : await db.$count(providerCopies);
  return [
    ...busy.map((key) => `The bot has work left in ${oneLine(key)}. Let it run until that is done.`),
    ...holdings.openCards.map((id) => `The card ${id} is not settled, and keeps its text. Have it decided.`),
    ...(copies > 0
      ? [`The model provider still has ${plural(copies, "item")}. Check OPENAI_API_KEY. A running bot keeps trying.`]
      : []),
  ];
}

export async function forgetSubject(options: Options): Promise<void> {
  const subject = subjectIn(options);
  const context = loadContext({ logLevel: "silent" });
  const { DATABASE_URL, COUNTERSIGN_DATA_DIR } = context.settings.env;
  if (!DATABASE_URL && !holdsDatabase(COUNTERSIGN_DATA_DIR))
    throw new UserError(
      `There is no database in ${COUNTERSIGN_DATA_DIR}. Run this in the bot's folder, or set DATABASE_URL.`,
    );
  const left = await withDatabase(context, "write", (db) => remove(context, db, subject, options.yes ?? false));
  if (left.length > 0)
    throw new UserError(`Not everything has gone. See to this, and run the command again:\n  ${left.join("\n  ")}`);
}
