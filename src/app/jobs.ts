import { approvalJob } from "../approvals/job.js";
import { commandJob } from "../commands/job.js";
import { turnJob } from "../conversation/job.js";
import type { Db } from "../db/database.js";
import { digestJob } from "../digest/job.js";
import { deliveryJob } from "../outbox/job.js";
import { retentionJob } from "../privacy/job.js";
import type { JobKind } from "../queue/job.js";
import { anyWorkIn } from "../queue/sweep.js";

export const JOB_KINDS: readonly JobKind[] = [turnJob, approvalJob, commandJob, deliveryJob, digestJob, retentionJob];

/** Whether anything is under way or waiting to be tried again. A card that waits for a person is neither, nor is what was set aside. */
export const hasUnfinishedWork = (db: Db, lane: string): Promise<boolean> => anyWorkIn(db, lane, JOB_KINDS);
