import { and, eq, gte } from "drizzle-orm";
import { type ChatPlatform, platformOf } from "../chat/platform.js";
import type { Thread } from "../chat/threads.js";
import type { Db } from "../db/database.js";
import { commit, type Step } from "../queue/commit.js";
import type { Lease } from "../queue/leases.js";
import type { Services } from "../services.js";
import { type Entry, entrySchema } from "./entries.js";
import { LiveReply } from "./live.js";
import { StoppedError } from "./stops.js";
import { transcript } from "./tables.js";

interface Stored {
  id: number;
  entry: Entry;
}

/** Adds entries to the transcript, and gives the last one's id. */
type Append = (...entries: Entry[]) => Promise<number | undefined>;

const sinceReset = (stored: Stored[]): Stored[] =>
  stored.slice(stored.findLastIndex(({ entry }) => entry.kind === "reset") + 1);

async function loadEntries(db: Db, threadKey: string, from: number): Promise<Stored[]> {
  const rows = await db
    .select({ id: transcript.id, entry: transcript.entry })
    .from(transcript)
    .where(and(eq(transcript.threadKey, threadKey), gte(transcript.id, from)))
    .orderBy(transcript.id);
  return sinceReset(rows.map(({ id, entry }) => ({ id, entry: entrySchema.parse(entry) })));
}

/** A thread in the hands of the one worker that holds its lease. */
export class Conversation {
  readonly services: Services;
  readonly lease: Lease;
  readonly live: LiveReply;
  /** Aborts when the turn is stopped or the lease is lost. */
  readonly signal: AbortSignal;
  thread: Thread;
  readonly #stop = new AbortController();
  #recent: Stored[];

  private constructor(services: Services, lease: Lease, thread: Thread, recent: Stored[]) {
    this.services = services;
    this.lease = lease;
    this.thread = thread;
    this.#recent = recent;
    this.signal = AbortSignal.any([lease.signal, this.#stop.signal]);
    this.live = new LiveReply(services, lease, thread, this.platform);
  }

  static async open(services: Services, lease: Lease, thread: Thread): Promise<Conversation> {
    return new Conversation(services, lease, thread, await loadEntries(services.db, thread.key, thread.anchor));
  }

  stop(): void {
    this.#stop.abort(new StoppedError("the turn was stopped"));
  }

  get platform(): ChatPlatform {
    return platformOf(this.services.platforms, this.thread.place);
  }

  /** From the response that ended the last turn. */
  get recent(): Entry[] {
    return this.#recent.map(({ entry }) => entry);
  }

  /** The transcript's own id for an entry of `recent`. */
  idAt(index: number): number | undefined {
    return this.#recent[index]?.id;
  }

  async history(): Promise<Entry[]> {
    if (this.thread.anchor === 0) return this.recent;
    return (await loadEntries(this.services.db, this.thread.key, 0)).map(({ entry }) => entry);
  }

  /** One durable step of the turn. It commits only while the thread's lease, and any in `also`, is still held. */
  async checkpoint<T>(write: (step: Step, append: Append) => Promise<T>, ...also: Lease[]): Promise<T> {
    const added: Stored[] = [];
    const result = await commit(this.services, [this.lease, ...also], (step) =>
      write(step, async (...entries) => {
        if (entries.length === 0) return undefined;
        const rows = await step.tx
          .insert(transcript)
          .values(entries.map((entry) => ({ threadKey: this.thread.key, entry })))
          .returning({ id: transcript.id });
        added.push(...entries.map((entry, i) => ({ id: rows[i]?.id ?? 0, entry })));
        return rows.at(-1)?.id;
      }),
    );
    // Reads that run side by side may commit in another order than they were numbered in.
    this.#recent = sinceReset([...this.#recent, ...added].sort((a, b) => a.id - b.id));
    return result;
  }
}
