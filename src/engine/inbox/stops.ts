// Stop has to reach a turn that is running, so it cannot wait in the thread's queue like other messages.
import { isStaff } from "../chat/access.js";
import { controlIn } from "../chat/events.js";
import { threadsToStop, unreadIn } from "../chat/inbox.js";
import type { ChatPlatform } from "../chat/platform.js";
import type { Db } from "../db/database.js";
import type { Logger } from "../lib/log.js";
import { repeat } from "../lib/time.js";
import type { Core } from "../services.js";

const LOOK_EVERY = 250;

export class StoppedError extends Error {
  override readonly name = "StoppedError";
}

/** Whether a member of staff has said stop, and that is still unread. */
export async function stopRequested(core: Core, platform: ChatPlatform, threadKey: string): Promise<boolean> {
  for (const event of await unreadIn(core, threadKey)) {
    if (event.kind !== "message" || controlIn(event.text) !== "stop") continue;
    if (isStaff(await platform.identify(event.author), core.config.access)) return true;
  }
  return false;
}

/** Watches for all of a process's turns with one query. It asks the database, so it works with Redis down. */
export class StopWatch {
  readonly #watched = new Map<string, () => Promise<void>>();
  readonly close: () => Promise<void>;

  constructor(db: Db, log: Logger) {
    const look = async (): Promise<void> => {
      if (this.#watched.size === 0) return;
      await Promise.all((await threadsToStop(db)).map((key) => this.#watched.get(key)?.()));
    };
    this.close = repeat(LOOK_EVERY, () =>
      look().catch((err) => log.debug({ err }, "could not look for stop requests")),
    );
  }

  /** While `work` runs, calls `onStop` whenever the thread has an unread stop. */
  async during<T>(threadKey: string, onStop: () => Promise<void>, work: () => Promise<T>): Promise<T> {
    this.#watched.set(threadKey, onStop);
    return work().finally(() => this.#watched.delete(threadKey));
  }
}
