import { APIError, type OpenAI } from "openai";
import type { ResponseCreateParamsBase } from "openai/resources/responses/responses";
import { SECOND, TimeoutError } from "../lib/time.js";
import type { ModelRequest } from "./model.js";
import { type Finished, finishedSchema } from "./output.js";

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
  { signal, onText }: Pick<ModelRequest, "signal" | "onText">,
): Promise<Finished> {
  signal.throwIfAborted();
  const request = new AbortController();
  const follow = (): void => request.abort(signal.reason);
  const watchdog = setTimeout(
    () => request.abort(new TimeoutError(`the model was silent for ${idleMs / SECOND} s`)),
    idleMs,
  );
  signal.addEventListener("abort", follow);
  try {
    const done = new Map<number, unknown>();
    const commentary = new Set<number>();
    let writing: number | undefined;
    const stream = await client.responses.create({ ...params, stream: true }, { signal: request.signal });
    const events = stream[Symbol.asyncIterator]();
    for (let next = await events.next(); !next.done; next = await events.next()) {
      const event = next.value;
      watchdog.refresh();
      if (
        event.type === "response.output_item.added" &&
        event.item.type === "message" &&
        event.item.phase === "commentary"
      )
        commentary.add(event.output_index);
      if (event.type === "response.output_text.delta" && !commentary.has(event.output_index)) {
        onText(writing === undefined || writing === event.output_index ? event.delta : `\n\n${event.delta}`);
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
