// Shows a turn while it runs. Nothing here can fail the turn: the whole answer goes through the outbox regardless.
import { z } from "zod";
import { canonicalJson, cut, storable } from "#base/lib/text.js";
import { repeat, SECOND } from "#base/lib/time.js";
import { commitAtOnce, type Writes } from "#engine/commit/commit.js";
import { type Lease, LeaseLostError } from "#engine/leases/leases.js";
import type { Thread } from "#engine/threads/threads.js";
import { ACTIVITIES, type Draft, draftSchema, type Task, type View } from "#ports/chat/drafts.js";
import type { Answer } from "#ports/chat/outgoing.js";
import { type ChatPlatform, failureOf } from "#ports/chat/platform.js";
import { countOpenCards } from "../approvals/records.js";
import { isLineBusy, type Payload, send } from "../replies/send.js";
import type { Core } from "../services.js";

const TICK = 200;
const SIGNAL_AFTER = 350;
const SIGNAL_EVERY = 8 * SECOND;
/** An answer that is whole sooner than this is one plain post. */
const DRAFT_AFTER = SECOND;
const DRAFT_EVERY = SECOND;
const MOST_TASKS = 8;

/** What is on show in a thread. It is stored, so that whoever comes after a crash can clear it away. */
const onShowSchema = z.object({
  drafts: z.array(draftSchema).default([]),
  /** When a draft was being opened, if the result of that is not known. */
  unsureSince: z.number().optional(),
  activity: z.enum(ACTIVITIES).default("idle"),
});
type OnShow = z.infer<typeof onShowSchema>;

/** The last word may be half of one, and half a word may yet become a ping or be escaped differently. */
function withoutLastWord(markdown: string): string {
  const tail = /\S*$/.exec(markdown.slice(-40))?.[0] ?? "";
  return cut(markdown, markdown.length - tail.length).trimEnd();
}

/** What clears away all that a thread has on show, for a turn that is given up. */
export function leftoversOf({ onShow }: Thread): Payload[] {
  const { drafts = [], unsureSince, activity = "idle" } = onShowSchema.safeParse(onShow ?? {}).data ?? {};
  const discard: Payload[] =
    drafts.length > 0 || unsureSince ? [{ kind: "discard", drafts, straysSince: unsureSince }] : [];
  return activity === "working" ? [...discard, { kind: "signal", activity: "idle" }] : discard;
}

export class LiveReply {
  firstTextAt: number | undefined;
  readonly #core: Core;
  readonly #lease: Lease;
  readonly #thread: Thread;
  readonly #platform: ChatPlatform;
  #onShow: OnShow;
  #text = "";
  #tasks: Task[] = [];
  #reader = "";
  /** The drafts show text that the model has taken back, or stand above something that the answer should follow. */
  #outdated = false;
  #nextSignalAt = 0;
  #nextDraftAt = 0;
  #stopTicking: (() => Promise<void>) | undefined;

  constructor(core: Core, lease: Lease, thread: Thread, platform: ChatPlatform) {
    this.#core = core;
    this.#lease = lease;
    this.#thread = thread;
    this.#platform = platform;
    this.#onShow = onShowSchema.parse(thread.onShow ?? {});
  }

  /** Clears away what an interrupted turn left half-written. */
  async clearLeftovers(): Promise<void> {
    if (this.#onShow.drafts.length === 0 && !this.#onShow.unsureSince) return;
    await commitAtOnce(this.#core, [this.#lease], (writes) => this.handOver(writes, []));
  }

  /** Starts, or goes on after `pause`. */
  run(reader: string): void {
    if (this.#stopTicking) return;
    this.#reader = reader;
    this.#nextSignalAt = Date.now() + SIGNAL_AFTER;
    this.#nextDraftAt = Date.now() + DRAFT_AFTER;
    const { log } = this.#core;
    this.#stopTicking = repeat(TICK, () => this.#tick().catch((err) => log.debug({ err }, "could not show progress")));
  }

  /** Waits for any call in flight, after which the drafts stay as they are. */
  async pause(): Promise<void> {
    await this.#stopTicking?.();
    this.#stopTicking = undefined;
  }

  write(delta: string): void {
    this.firstTextAt ??= Date.now();
    this.#text += delta;
  }

  /** The text so far is not part of the answer after all. */
  takeBack(): void {
    this.#outdated ||= this.#text !== "";
    this.#text = "";
  }

  /** Something else has been posted, so the answer belongs below it. */
  moveDown(): void {
    this.#outdated = true;
  }

  showTask(task: Task): void {
    const known = this.#tasks.some(({ id }) => id === task.id);
    if (known) this.#tasks = this.#tasks.map((each) => (each.id === task.id ? task : each));
    else if (this.#tasks.length < MOST_TASKS) this.#tasks = [...this.#tasks, task];
  }

  /** What people have already read, for a turn that is stopped. */
  get shown(): Answer[] {
    const texts = this.#outdated ? [] : this.#onShow.drafts.map(({ view }) => view?.markdown);
    return texts.flatMap((markdown) => (markdown ? [{ kind: "answer", markdown }] : []));
  }

  /** Queues the answer, each part in place of a draft where there is one. Other drafts are deleted. Call it while paused. */
  handOver(step: Writes, answer: readonly Answer[]): void {
    const { drafts, unsureSince } = this.#onShow;
    const kept = this.#outdated ? [] : drafts.slice(0, answer.length);
    if (drafts.length > kept.length || unsureSince) {
      send(step, this.#thread.place, { kind: "discard", drafts: drafts.slice(kept.length), straysSince: unsureSince });
    }
    send(step, this.#thread.place, ...answer.map((part, i) => ({ ...part, draft: kept[i] })));
    if (drafts.length > 0 || unsureSince) {
      this.#onShow = { ...this.#onShow, drafts: [], unsureSince: undefined };
      step.changeThread(this.#thread.key, { onShow: this.#onShow });
    }
    [this.#text, this.#tasks, this.#outdated] = ["", [], false];
  }

  /** After a turn, says that the bot is waiting for an approval or for nothing, if it has said anything else. */
  async rest(): Promise<void> {
    if (this.#onShow.activity === "idle") return;
    const activity = (await countOpenCards(this.#core.db, this.#thread.key)) > 0 ? "waiting" : "idle";
    if (activity !== this.#onShow.activity) await this.#store({ activity }, { kind: "signal", activity });
  }

  async #store(change: Partial<OnShow>, ...payloads: Payload[]): Promise<void> {
    const onShow = { ...this.#onShow, ...change };
    await commitAtOnce(this.#core, [this.#lease], (writes) => {
      writes.changeThread(this.#thread.key, { onShow });
      send(writes, this.#thread.place, ...payloads);
    });
    this.#onShow = onShow;
  }

  async #tick(): Promise<void> {
    this.#lease.assertFresh();
    const now = Date.now();
    if (now >= this.#nextSignalAt && this.#onShow.drafts.length === 0) {
      this.#nextSignalAt = now + SIGNAL_EVERY;
      if (this.#onShow.activity !== "working") await this.#store({ activity: "working" });
      this.#platform.drafts
        .signal(this.#thread.place, "working")
        .catch((err) => this.#core.log.debug({ err }, "could not signal"));
    }
    if (now < this.#nextDraftAt || (!this.#text && this.#tasks.length === 0)) return;
    this.#nextDraftAt = now + DRAFT_EVERY;
    if (this.#outdated) {
      this.#outdated = false;
      await this.#dropFrom(0);
    }
    if (this.#onShow.drafts.length > 0 || this.#platform.drafts.mayOpen(this.#thread.place)) await this.#draw();
  }

  async #draw(): Promise<void> {
    const parts = this.#platform.split(storable(this.#text));
    const last = parts.at(-1) ?? "";
    const views = [...parts.slice(0, -1), /\s/.test(this.#text.slice(-1)) ? last : withoutLastWord(last)].map(
      (markdown, i): View => ({ markdown, tasks: i === 0 ? this.#tasks : [], full: i < parts.length - 1 }),
    );
    for (const [i, view] of views.entries()) {
      const draft = this.#onShow.drafts[i];
      if (!draft) return view.markdown || view.tasks.length > 0 ? this.#open(view) : undefined;
      if (canonicalJson(draft.view) === canonicalJson(view)) continue;
      await this.#update(i, draft, view);
      // The next message waits until this one is whole.
      if (!this.#onShow.drafts[i]?.view?.full) return;
    }
  }

  async #dropFrom(index: number): Promise<void> {
    const { drafts } = this.#onShow;
    if (index < drafts.length)
      await this.#store({ drafts: drafts.slice(0, index) }, { kind: "discard", drafts: drafts.slice(index) });
  }

  async #open(view: View): Promise<void> {
    const { place } = this.#thread;
    // A draft must not overtake what is waiting in the outbox, or stand beside one that may exist already.
    if (this.#onShow.unsureSince || !this.#platform.drafts.mayOpen(place) || (await isLineBusy(this.#core.db, place)))
      return;
    await this.#store({ unsureSince: Date.now() });
    this.#lease.assertFresh();
    const draft = await this.#platform.drafts.open(place, view, this.#reader).catch((error: unknown) => {
      if (failureOf(error).kind === "uncertain") throw error;
      return undefined;
    });
    try {
      await this.#store({
        drafts: draft ? [...this.#onShow.drafts, draft] : this.#onShow.drafts,
        unsureSince: undefined,
      });
    } catch (error) {
      // If this process was frozen meanwhile, its successor may have looked for the draft before it landed.
      if (draft && error instanceof LeaseLostError) await this.#platform.drafts.discard(place, draft);
      throw error;
    }
  }

  async #update(index: number, draft: Draft, view: View): Promise<void> {
    const result = await this.#platform.drafts.update(this.#thread.place, draft, view).catch((error: unknown) => {
      const { kind } = failureOf(error);
      return kind === "refused" ? ("spent" as const) : { ...draft, view: kind === "uncertain" ? null : draft.view };
    });
    if (result === "spent") await this.#dropFrom(index);
    else this.#onShow = { ...this.#onShow, drafts: this.#onShow.drafts.with(index, result) };
  }
}
