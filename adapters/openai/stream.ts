import { APIError, type OpenAI } from "openai";
import type { ResponseCreateParamsBase, ResponseOutputItem } from "openai/resources/responses/responses";
import { oneLine, shorten } from "#base/lib/text.js";
import { MINUTE, SECOND, TimeoutError } from "#base/lib/time.js";
import type { Task } from "#ports/chat/drafts.js";
import type { ModelRequest } from "#ports/model/model.js";
import { progressOf } from "./hosted.js";
import { type Finished, finishedSchema, textOf } from "./output.js";

const HOSTED_SILENCE = 3 * MINUTE;

interface Listener extends Pick<ModelRequest, "signal">, Partial<Pick<ModelRequest, "onText" | "onProgress">> {
  onCreated?(id: string): Promise<void>;
}

/** Commentary is progress, and so is a hosted tool. */
function taskFor(item: ResponseOutputItem, done: boolean): Task | undefined {
  const said = done && item.type === "message" && item.phase === "commentary" ? textOf([{ ...item }], true) : undefined;
  const title = shorten(oneLine(said ?? progressOf(item) ?? ""), 80);
  const failed = "status" in item && item.status === "failed";
  return title ? { id: item.id ?? title, title, status: !done ? "running" : failed ? "failed" : "done" } : undefined;
}

/** Leaving a stream early closes its connection, and the next call would have to open another. */
async function readToEnd(events: AsyncIterator<unknown>, request: AbortController): Promise<void> {
  const impatience = setTimeout(() => request.abort(), 2 * SECOND);
  const rest = async (): Promise<void> => ((await events.next()).done ? undefined : rest());
  await rest().catch(() => {});
  clearTimeout(impatience);
}

/**
 * Streams one response to its end, and throws if it has none. The client does not: it takes a stream that just stops,
 * or `response.failed`, for success, and its own time-out does not cover a stall after the headers.
 */
export async function streamResponse(
  client: OpenAI,
  params: ResponseCreateParamsBase,
  idleMs: number,
  { signal, onText, onProgress, onCreated }: Listener,
): Promise<Finished> {
  signal.throwIfAborted();
  const request = new AbortController();
  const follow = (): void => request.abort(signal.reason);
  let watchdog: NodeJS.Timeout | undefined;
  function watchFor(ms: number): void {
    clearTimeout(watchdog);
    watchdog = setTimeout(() => request.abort(new TimeoutError(`the model was silent for ${ms / SECOND} s`)), ms);
  }
  watchFor(idleMs);
  signal.addEventListener("abort", follow);
  try {
    const done = new Map<number, unknown>();
    const commentary = new Set<number>();
    let writing: number | undefined;
    const stream = await client.responses.create({ ...params, stream: true }, { signal: request.signal });
    const events = stream[Symbol.asyncIterator]();
    for (let next = await events.next(); !next.done; next = await events.next()) {
      const event = next.value;
      watchdog?.refresh();
      if (event.type === "response.created") await onCreated?.(event.response.id);
      if (event.type === "response.output_item.added" || event.type === "response.output_item.done") {
        if (event.item.type === "message" && event.item.phase === "commentary") commentary.add(event.output_index);
        const task = taskFor(event.item, event.type === "response.output_item.done");
        if (task) onProgress?.(task);
        // A hosted tool can work for minutes without a word.
        if (task?.status === "running") watchFor(Math.max(idleMs, HOSTED_SILENCE));
      }
      if (event.type === "response.output_text.delta" && !commentary.has(event.output_index)) {
        onText?.(writing === undefined || writing === event.output_index ? event.delta : `\n\n${event.delta}`);
        writing = event.output_index;
      }
      if (event.type === "response.output_item.done") done.set(event.output_index, event.item);
      if (event.type === "response.failed")
        throw new APIError(undefined, event.response.error ?? {}, "the response failed", undefined);
      if (event.type !== "response.completed" && event.type !== "response.incomplete") continue;
      // Some servers send the items only as they finish, and leave them out of the last event.
      const output = event.response.output?.length
        ? event.response.output.map((item, i) => done.get(i) ?? item)
        : [...done.values()];
      void readToEnd(events, request);
      return finishedSchema.parse({ ...event.response, output, status: event.type.slice("response.".length) });
    }
    throw new Error("the stream ended before the response did");
  } catch (error) {
    const cause: unknown = request.signal.aborted ? request.signal.reason : error;
    request.abort(cause);
    throw cause;
  } finally {
    clearTimeout(watchdog);
    signal.removeEventListener("abort", follow);
  }
}
