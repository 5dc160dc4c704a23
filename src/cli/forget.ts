import { isNull, or } from "drizzle-orm";
import { createOpenAiModel } from "#adapters/openai/openai.js";
import { directoryOf } from "#app/directory.js";
import { hasModel } from "#base/config/settings.js";
import type { Db } from "#base/db/database.js";
import { among } from "#base/db/matching.js";
import { UserError } from "#base/lib/errors.js";
import { oneLine } from "#base/lib/text.js";
import { Leases } from "#engine/leases/leases.js";
import { findThread } from "#engine/threads/find-thread.js";
import { batchesHolding, documentsHolding, helpdeskWrites } from "#office/privacy/beyond.js";
import { type Subject, threadsNaming } from "#office/privacy/concerned.js";
import { forget, type Outcome, recordRun } from "#office/privacy/forget.js";
import { type Holdings, holdingsOn } from "#office/privacy/holdings.js";
import { identify } from "#office/privacy/identity.js";
import { type CopiesLeft, deleteProviderCopies } from "#office/privacy/provider-copies.js";
import { providerCopies } from "#office/privacy/tables.js";
import { storeWritings } from "#tools/backends/store/data/writings.js";
import { assertDatabase, type Context, loadContext, print, withDatabase } from "./context.js";
import { gapIn, nameOf, outOfReach, type Remains, remaining, toBeRemoved } from "./forget-wording.js";
import { asking, canAsk } from "./prompts.js";

interface Options {
  customer?: string[];
  person?: string;
  thread?: string;
  yes?: boolean;
}

interface Named {
  kind: Subject["kind"];
  given: [string, ...string[]];
}

/** As copied from a mention, a link or an email's header. */
const unwrap = (text: string): string =>
  text
    .trim()
    .replace(/^<[@#]!?(\w+)(\|.*)?>$/, "$1")
    .replace(/^[^<]*<([^<>|]+@[^<>|]+)(\|.*)?>$/, "$1")
    .replace(/^mailto:/i, "");

export function namedIn(options: Options): Named {
  const [named, another] = (["customer", "person", "thread"] as const).flatMap((kind): Named[] => {
    const [first, ...more] = [options[kind] ?? []].flat().map(unwrap).filter(Boolean);
    return first ? [{ kind, given: [first, ...more] }] : [];
  });
  if (!named || another) throw new UserError("Give one of --customer ID, --person ID and --thread ID.");
  return named;
}

async function subjectOf({ settings }: Context, db: Db, { kind, given }: Named): Promise<Subject> {
  if (kind === "customer") return { kind, ...(await identify(db, directoryOf(settings, db), given)) };
  return kind === "person" ? { kind, id: given[0] } : { kind, key: await findThread(db, given[0]) };
}

/** Gives what is held on a subject that the bot knows. For any other it throws, once the attempt is on the record. */
async function lookUp(context: Context, db: Db, named: Named): Promise<Holdings> {
  try {
    const holdings = await holdingsOn(db, storeWritings, await subjectOf(context, db, named));
    const { known, customer } = holdings;
    if (known) return holdings;
    const remedy =
      customer?.gap?.kind === "shop_failed"
        ? gapIn(customer, context.settings.config)
        : 'Check the id: "countersign audit --json" shows those that it knows.';
    throw new UserError(
      `The bot has no record of the ${named.kind} "${oneLine(named.given.join(", "))}", so nothing was removed. ${remedy}`,
    );
  } catch (error) {
    if (error instanceof UserError) await recordRun(db, named.kind, "not_found");
    throw error;
  }
}

async function confirm(): Promise<void> {
  if (!canAsk())
    throw new UserError("Nothing was removed, because there is no terminal to ask in. Add --yes to go ahead.");
  const agreed = await asking((prompts) => prompts.confirm({ message: "Remove it for good?", default: false }));
  if (!agreed) throw new UserError("Nothing was removed.");
}

async function deleteCopies({ settings, log }: Context, db: Db, keys: readonly string[]): Promise<CopiesLeft> {
  const theirs = or(among(providerCopies.threadKey, keys), isNull(providerCopies.threadKey));
  if (!hasModel(settings)) return { here: 0, elsewhere: await db.$count(providerCopies, theirs) };
  return deleteProviderCopies(db, createOpenAiModel(settings, log), new AbortController().signal, theirs);
}

/** Removes what it can, and then looks again. */
async function remove(context: Context, db: Db, holdings: Holdings, anything: boolean): Promise<Remains> {
  const { subject, customer, threads } = holdings;
  const inZendesk = context.settings.config.backends.tickets === "zendesk";
  const zendesk = inZendesk ? await helpdeskWrites(db, threads) : undefined;
  const leases = new Leases(db, context.log);
  const erasing = anything || zendesk?.count ? forget(db, leases, storeWritings, holdings) : Promise.resolve([]);
  const busy = await erasing.finally(() => leases.close());
  const naming = customer ? await threadsNaming(db, customer, await storeWritings.naming(db, customer)) : [];
  return {
    busy,
    zendesk,
    copies: await deleteCopies(context, db, threads),
    holdings: await holdingsOn(db, storeWritings, subject),
    batches: await batchesHolding(db, threads),
    documents: customer ? await documentsHolding(db, customer) : [],
    naming: naming.filter((key) => !threads.includes(key)),
  };
}

/** Throws a `UserError` unless nothing is left. */
export async function forgetNamed(context: Context, db: Db, named: Named, yes: boolean): Promise<void> {
  const { config } = context.settings;
  const holdings = await lookUp(context, db, named);
  const anything = Object.values(holdings.counts).some(Boolean);
  await print((anything ? toBeRemoved(holdings) : "") + outOfReach(config));
  if (anything && !yes) await confirm();
  let outcome: Outcome = "partial";
  try {
    const left = remaining(await remove(context, db, holdings, anything), config);
    if (left.length > 0)
      throw new UserError(`Not everything has gone. See to this, and run the command again:\n  ${left.join("\n  ")}`);
    outcome = anything ? "complete" : "nothing_stored";
  } finally {
    await recordRun(db, named.kind, outcome, holdings);
  }
  await print(
    anything
      ? "Removed, apart from what it cannot reach.\n"
      : `No personal text is stored for ${nameOf(holdings.subject)}.\n`,
  );
}

export async function forgetSubject(options: Options): Promise<void> {
  const named = namedIn(options);
  const context = loadContext({ logLevel: "silent" });
  assertDatabase(context);
  await withDatabase(context, "write", (db) => forgetNamed(context, db, named, options.yes ?? false));
}
