// What a stream's events mean for whoever is waiting: text, progress, and whether silence is to be expected.
import type { ResponseOutputItem, ResponseStreamEvent } from "openai/resources/responses/responses";
import { oneLine, shorten } from "#base/lib/text.js";
import type { Task } from "#ports/chat/drafts.js";
import type { ModelRequest } from "#ports/model/model.js";
import { progressOf } from "./hosted.js";
import { summariesIn, textOf } from "./output.js";

const TITLE_LENGTH = 80;
/** One line shows the latest thought, so that thoughts do not crowd out the tools. */
const THOUGHT = "reasoning";

export type Audience = Partial<Pick<ModelRequest, "onText" | "onProgress">>;

const titleOf = (text: string): string => shorten(oneLine(text), TITLE_LENGTH);

/** Commentary is progress, and so is a hosted tool. */
function taskFor(item: ResponseOutputItem, done: boolean): Task | undefined {
  const said = done && item.type === "message" && item.phase === "commentary" ? textOf([{ ...item }], true) : undefined;
  const title = titleOf(said ?? progressOf(item) ?? "");
  const failed = "status" in item && item.status === "failed";
  return title ? { id: item.id ?? title, title, status: !done ? "running" : failed ? "failed" : "done" } : undefined;
}

export class Progress {
  readonly #audience: Audience;
  /** Items go by their ids, since some servers give every one the same index. The index serves where there is no id. */
  readonly #commentary = new Set<string | number>();
  readonly #running = new Set<string | number>();
  #writing: string | number | undefined;
  #reasoning = false;
  #summary = "";
  #thought: string | undefined;

  constructor(audience: Audience) {
    this.#audience = audience;
  }

  /** A model that reasons, and a hosted tool, can work for minutes without a word. */
  get mayBeSilent(): boolean {
    return this.#reasoning || this.#running.size > 0;
  }

  follow(event: ResponseStreamEvent): void {
    switch (event.type) {
      case "response.output_item.added":
      case "response.output_item.done":
        this.#followItem(event.item, event.item.id ?? event.output_index, event.type === "response.output_item.done");
        break;
      case "response.reasoning_summary_text.delta":
        this.#summary += event.delta;
        if (this.#summary.trim().length > TITLE_LENGTH || /\S\s*\n/.test(this.#summary)) this.#think(this.#summary);
        break;
      case "response.reasoning_summary_text.done":
        this.#think(event.text ?? this.#summary);
        this.#summary = "";
        break;
      case "response.output_text.delta":
        this.#write(event.item_id ?? event.output_index, event.delta);
        break;
    }
  }

  #followItem(item: ResponseOutputItem, key: string | number, done: boolean): void {
    if (item.type === "reasoning" && done) this.#think(summariesIn([{ ...item }]).at(-1) ?? "");
    // Some servers close a reasoning item only at the very end, so whatever follows it closes it too.
    if (item.type === "reasoning" && !done) this.#reasoning = true;
    else this.#stopReasoning();
    if (item.type === "message" && item.phase === "commentary") this.#commentary.add(key);
    const task = taskFor(item, done);
    if (task) this.#audience.onProgress?.(task);
    // A shell's commands run after their call is done, and until its output is.
    if (item.type === "shell_call") this.#running.add(item.call_id);
    else if (item.type === "shell_call_output" && done) this.#running.delete(item.call_id);
    else if (task?.status === "running") this.#running.add(key);
    else this.#running.delete(key);
  }

  /** A summary starts with a heading in bold. */
  #think(summary: string): void {
    const title = titleOf(summary.trim().split("\n", 1).join().replaceAll("**", ""));
    if (!title || title === this.#thought) return;
    this.#thought = title;
    this.#audience.onProgress?.({ id: THOUGHT, title, status: "running" });
  }

  #stopReasoning(): void {
    if (this.#thought) this.#audience.onProgress?.({ id: THOUGHT, title: this.#thought, status: "done" });
    [this.#reasoning, this.#summary, this.#thought] = [false, "", undefined];
  }

  #write(key: string | number, delta: string): void {
    this.#stopReasoning();
    if (this.#commentary.has(key)) return;
    this.#audience.onText?.(this.#writing === undefined || this.#writing === key ? delta : `\n\n${delta}`);
    this.#writing = key;
  }
}
