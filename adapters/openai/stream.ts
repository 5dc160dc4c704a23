import { APIError, type OpenAI } from "openai";
import { _iterSSEMessages } from "openai/core/streaming";
import type { ResponseCreateParamsBase, ResponseStreamEvent } from "openai/resources/responses/responses";
import { MINUTE, SECOND, TimeoutError } from "#base/lib/time.js";
import { errorOf } from "./failures.js";
import { type Item, mergeItems } from "./merge-items.js";
import { type Finished, finishedSchema } from "./output.js";
import { type Audience, Progress } from "./progress.js";

/** Node's own fetch gives up on a body that has been silent for this long. */
const LONG_SILENCE = 5 * MINUTE;

interface Listener extends Audience {
  signal: AbortSignal;
  onCreated?(id: string): Promise<void>;
}

/** Leaving a stream early closes its connection, and the next call would have to open another. */
async function readToEnd(events: AsyncIterator<unknown>, request: AbortController): Promise<void> {
  const impatience = setTimeout(() => request.abort(), 2 * SECOND);
  const rest = async (): Promise<void> => ((await events.next()).done ? undefined : rest());
  await rest().catch(() => {});
  clearTimeout(impatience);
}

/**
 * Gateways show that they are alive with comments and with events that hold no JSON. The client's `Stream` drops the first
 * and fails on the second, so only its splitting into events is used, and bytes are watched before that.
 */
async function* eventsOf(
  { body, headers }: Response,
  request: AbortController,
  onBytes: () => void,
): AsyncGenerator<ResponseStreamEvent> {
  const beforeAnyEvent: Uint8Array[] = [];
  let isAStream = false;
  const watched = new TransformStream<Uint8Array, Uint8Array>({
    transform(bytes, onward) {
      onBytes();
      if (!isAStream) beforeAnyEvent.push(bytes);
      onward.enqueue(bytes);
    },
  });
  for await (const { event: name, data } of _iterSSEMessages(new Response(body?.pipeThrough(watched)), request)) {
    isAStream = true;
    if (data === "[DONE]") return;
    const event = data.trimStart().startsWith("{") ? JSON.parse(data) : { message: data };
    if (name === "error" || event.type === "error" || event.error)
      throw new APIError(undefined, event.error ?? event, undefined, headers);
    if (event.type) yield event;
  }
  // A gateway that has already sent its 200 may give its error as a plain body.
  const plain = isAStream ? "" : Buffer.concat(beforeAnyEvent).toString().trim();
  const error: object | undefined = plain.startsWith("{") ? JSON.parse(plain).error : undefined;
  if (error) throw new APIError(undefined, error, undefined, headers);
}

/**
 * Streams one response to its end, and throws if it has none. The client does not: it takes a stream that just stops,
 * or `response.failed`, for success, and its own time-out does not cover a stall after the headers.
 */
export async function streamResponse(
  client: OpenAI,
  params: ResponseCreateParamsBase,
  idleMs: number,
  { signal, onCreated, ...audience }: Listener,
): Promise<Finished> {
  signal.throwIfAborted();
  const request = new AbortController();
  const follow = (): void => request.abort(signal.reason);
  let watchdog: { ms: number; timer: NodeJS.Timeout } | undefined;
  let timedOut: TimeoutError | undefined;
  function allowSilence(ms: number): void {
    if (watchdog?.ms === ms) return;
    clearTimeout(watchdog?.timer);
    const giveUp = (): void => {
      timedOut = new TimeoutError(`the model was silent for ${ms / SECOND} s`);
      request.abort(timedOut);
    };
    watchdog = { ms, timer: setTimeout(giveUp, ms) };
  }
  allowSilence(idleMs);
  signal.addEventListener("abort", follow);
  try {
    const progress = new Progress(audience);
    const done: { index: number; item: Item }[] = [];
    const http = await client.responses.create({ ...params, stream: true }, { signal: request.signal }).asResponse();
    watchdog?.timer.refresh();
    const events = eventsOf(http, request, () => watchdog?.timer.refresh());
    for (let next = await events.next(); !next.done; next = await events.next()) {
      const event = next.value;
      progress.follow(event);
      allowSilence(progress.mayBeSilent ? Math.max(idleMs, LONG_SILENCE) : idleMs);
      if (event.type === "response.created") await onCreated?.(event.response.id);
      if (event.type === "response.output_item.done") done.push({ index: event.output_index, item: event.item });
      if (
        event.type !== "response.completed" &&
        event.type !== "response.incomplete" &&
        event.type !== "response.failed"
      )
        continue;
      const { response } = event;
      if (event.type === "response.failed" || response.status === "failed" || response.error?.code)
        throw new APIError(undefined, errorOf(response), undefined, http.headers);
      const streamed = done.sort((a, b) => a.index - b.index).map(({ item }) => item);
      const output = mergeItems(streamed, response.output ?? []);
      void readToEnd(events, request);
      // Some servers end every stream with `response.completed`, and only the response says that it was cut short.
      const isCut = event.type === "response.incomplete" || response.status === "incomplete";
      return finishedSchema.parse({ ...response, output, status: isCut ? "incomplete" : "completed" });
    }
    throw new Error("the stream ended before the response did");
  } catch (error) {
    request.abort();
    // What the server has said stands, whatever has happened since.
    const said = error instanceof APIError && error.error;
    throw signal.aborted ? signal.reason : said ? error : (timedOut ?? error);
  } finally {
    clearTimeout(watchdog?.timer);
    watchdog = undefined;
    signal.removeEventListener("abort", follow);
  }
}
