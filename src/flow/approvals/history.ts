// What came before an open card, and what else is open beside it, as lines on that card.

import { and, eq, gt, ne, or } from "drizzle-orm";
import type { Db } from "#base/db/database.js";
import type { Access } from "#ports/chat/access.js";
import type { Card } from "#ports/chat/outgoing.js";
import { drawCard } from "./card.js";
import { type History, historyFacts } from "./history-facts.js";
import { type Approval, isLive, latestWhere, liveApprovalsOn } from "./records.js";
import { besides } from "./stakes.js";
import { OPEN } from "./states.js";
import { approvals } from "./tables.js";

/** Of the customer's other cards. Past it, the card says only that there are more. */
const MOST_READ = 50;

async function historyOf(db: Db, { id, subject, customerId, sample }: Approval): Promise<History> {
  const here = (await liveApprovalsOn(db, subject)).filter((other) => other.id !== id).toReversed();
  if (!customerId) return { here, elsewhere: [], hasMore: false };
  const theirs = and(
    eq(approvals.customerId, customerId),
    eq(approvals.sample, sample),
    ne(approvals.subject, subject),
  );
  const gave = or(
    and(eq(approvals.direction, "to_customer"), gt(approvals.amount, 0)),
    and(eq(approvals.goodsAre, "replaced"), gt(approvals.goods, 0)),
  );
  const found = await latestWhere(db, and(theirs, isLive, or(gave, ne(approvals.state, "done"))), MOST_READ + 1);
  return { here, elsewhere: found.slice(0, MOST_READ), hasMore: found.length > MOST_READ };
}

/** The card as it stands now. */
export async function currentCard(db: Db, approval: Approval, access: Access): Promise<Card> {
  if (!OPEN.includes(approval.state)) return drawCard(approval, access, []);
  const history = await historyOf(db, approval);
  // What was counted may since have been denied or withdrawn.
  const standing = besides(
    approval.plan,
    history.here.map(({ plan }) => plan),
  );
  return drawCard(
    { ...approval, counted: Math.min(approval.counted, standing) },
    access,
    historyFacts(approval, history),
  );
}
