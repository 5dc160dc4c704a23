// A response that runs at the provider, whether or not anybody is listening.

import { setTimeout as sleep } from "node:timers/promises";
import { APIError } from "openai";
import { backoff, MINUTE, SECOND } from "#base/lib/time.js";
import { diagnose, errorOf } from "./failures.js";
import { type Finished, finishedSchema } from "./output.js";
import type { Provider } from "./provider.js";

/** It has ended badly, or is gone, so asking after it again is of no use. */
export class BackgroundEnded extends APIError {
  constructor(error: object) {
    super(undefined, error, "the background response has ended", undefined);
  }
}

/** It goes on at the provider while we cannot ask after it, and starting it again would cost as much again. */
const PATIENCE = MINUTE;

/** Asks until it has ended. */
export async function waitFor({ client, config }: Provider, id: string, signal: AbortSignal): Promise<Finished> {
  for (let [looks, heardAt] = [1, Date.now()]; ; looks++) {
    const response = await client.responses
      .retrieve(id, {}, { signal, timeout: config.idle_timeout })
      .catch((error: unknown) => {
        if (error instanceof APIError && error.status === 404) throw new BackgroundEnded({ code: "server_error" });
        if (signal.aborted || diagnose(error).cause !== "unavailable" || Date.now() - heardAt > PATIENCE) throw error;
      });
    if (response) heardAt = Date.now();
    if (response?.status === "completed" || response?.status === "incomplete") return finishedSchema.parse(response);
    if (response?.status === "failed" || response?.status === "cancelled")
      throw new BackgroundEnded({ code: "server_error", ...errorOf(response) });
    await sleep(backoff(looks, SECOND / 2, 5 * SECOND), undefined, { signal });
  }
}

export async function cancel({ client, log }: Provider, id: string): Promise<void> {
  await client.responses
    .cancel(id, { timeout: 5 * SECOND })
    .catch((err) => log.warn({ err }, "could not cancel a background response"));
}
