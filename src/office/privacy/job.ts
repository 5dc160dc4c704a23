import type { JobKind } from "#engine/jobs/job.js";
import type { Services } from "#flow/services.js";
import { applyRetention, RETENTION } from "./retention.js";

/** No thread waits for it, so its failure shows only in `status`, the metrics and the log. */
export const retentionJob: JobKind<Services> = { name: RETENTION.kind, slots: "turns", run: applyRetention };
