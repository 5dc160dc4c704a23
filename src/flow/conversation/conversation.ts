import { and, eq, gte, type SQL, sql } from "drizzle-orm";
import { asJson } from "#base/db/database.js";
import { commit, commitAtOnce, type Step, type Writes } from "#engine/commit/commit.js";
import { StoppedError } from "#engine/inbox/stops.js";
import type { Lease } from "#engine/leases/leases.js";
import type { Thread } from "#engine/threads/threads.js";
import { type ChatPlatform, platformOf } from "#ports/chat/platform.js";
import { type Entry, entrySchema } from "#ports/model/transcript.js";
import type { Services } from "../services.js";
import { LiveReply } from "./live.js";
import type { Loaded } from "./load.js";
import { transcript } from "./tables.js";

interface Stored {
  seq: number;
  entry: Entry;
}

/** Adds entries to the transcript, and gives the last one's number. */
type Append = (...entries: Entry[]) => number;

const parseAll = (rows: Loaded["transcript"]): Stored[] =>
  rows.map(({ seq, entry }) => ({ seq, entry: entrySchema.parse(entry) }));
const sinceReset = (stored: Stored[]): Stored[] =>
  stored.slice(stored.findLastIndex(({ entry }) => entry.kind === "reset") + 1);

function insertEntries(threadKey: string, stored: readonly Stored[]): SQL {
  return sql`insert into transcript (thread_key, seq, entry)
    select ${threadKey}, seq, entry from json_to_recordset(${asJson(stored)}) as added (seq integer, entry json)`;
}

/** A thread in the hands of the one worker that holds its lease. */
export class Conversation {
  readonly services: Services;
  readonly lease: Lease;
  readonly live: LiveReply;
  /** Aborts when the turn is stopped or the lease is lost. */
  readonly signal: AbortSignal;
  readonly startedAt = Date.now();
  thread: Thread;
  /** Another worker began this turn, and the model has not been asked since. */
  resumed = false;
  /** The messages of this turn of which a fuller copy may still come. */
  partials: string[] = [];
  readonly #stop = new AbortController();
  #recent: Stored[];
  /** Only the lease's holder adds entries, so it can number them itself. */
  #lastSeq: number;

  constructor(services: Services, lease: Lease, loaded: Loaded) {
    this.services = services;
    this.lease = lease;
    this.thread = loaded.thread;
    this.#recent = sinceReset(parseAll(loaded.transcript));
    this.#lastSeq = loaded.transcript.at(-1)?.seq ?? loaded.thread.anchor;
    this.signal = this.#stop.signal;
    lease.signal.addEventListener("abort", () => this.#stop.abort(lease.signal.reason));
    this.live = new LiveReply(services, lease, this.thread, this.platform);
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

  /** The transcript's own number for an entry of `recent`. */
  seqAt(index: number): number | undefined {
    return this.#recent[index]?.seq;
  }

  /** Who spoke to the bot last. */
  get asker(): string | undefined {
    return (
      this.recent.flatMap((entry) => (entry.kind === "message" ? entry.author : [])).at(-1) ??
      this.thread.requesters.at(-1)
    );
  }

  /** All that the model may be shown: the latest summary, and then what that does not stand for. */
  async storedHistory(): Promise<Stored[]> {
    const { key, anchor } = this.thread;
    const floor = sql`(select floor from threads where key = ${key})`;
    const read = (): Promise<Loaded["transcript"]> =>
      this.services.db
        .select({ seq: transcript.seq, entry: transcript.entry })
        .from(transcript)
        .where(and(eq(transcript.threadKey, key), gte(transcript.seq, floor)))
        .orderBy(transcript.seq);
    const all = anchor === 0 ? this.#recent : sinceReset(parseAll(await read()));
    const summary = all.findLast(({ entry }) => entry.kind === "summary");
    if (summary?.entry.kind !== "summary") return all;
    const { from } = summary.entry;
    return [summary, ...all.filter(({ seq, entry }) => seq >= from && entry.kind !== "summary")];
  }

  /** One durable step of the turn. It commits only while the thread's lease, and any in `also`, is still held. */
  checkpoint<T>(write: (step: Step, append: Append) => Promise<T>, ...also: Lease[]): Promise<T> {
    return this.#appending((appendWith) =>
      commit(this.services, [this.lease, ...also], (step) => write(step, appendWith(step))),
    );
  }

  /** The same for a step that reads nothing. */
  checkpointAtOnce(write: (writes: Writes, append: Append) => void): Promise<void> {
    return this.#appending((appendWith) =>
      commitAtOnce(this.services, [this.lease], (writes) => write(writes, appendWith(writes))),
    );
  }

  async #appending<T>(step: (appendWith: (writes: Writes) => Append) => Promise<T>): Promise<T> {
    const added: Stored[] = [];
    const result = await step((writes) => (...entries) => {
      const stored = entries.map((entry) => ({ seq: ++this.#lastSeq, entry }));
      if (stored.length > 0) writes.write(insertEntries(this.thread.key, stored));
      added.push(...stored);
      return this.#lastSeq;
    });
    // Reads that run side by side may commit in another order than they were numbered in.
    this.#recent = sinceReset([...this.#recent, ...added].sort((a, b) => a.seq - b.seq));
    return result;
  }
}
