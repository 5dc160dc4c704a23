import type { JobKind } from "../queue/job.js";
import { applyRetention, RETENTION } from "./retention.js";

/** No thread waits for it, so its failure shows only in `status`, the metrics and the log. */
export const retentionJob: JobKind = { name: RETENTION.kind, slots: "turns", run: applyRetention };
