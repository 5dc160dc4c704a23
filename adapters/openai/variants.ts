// The variants in which a conversation can be sent to a server, from the cheapest to the one that assumes least of it.

import type { ResponseInputItem } from "openai/resources/responses/responses";
import { MOST_FILE_BYTES } from "#base/lib/file-content.js";
import { sum } from "#base/lib/money.js";
import { tokensIn } from "#ports/model/length.js";
import type { ModelRequest } from "#ports/model/model.js";
import type { Entry } from "#ports/model/transcript.js";
import { compactionIn, newInput, replayInput, sinceStored } from "./input.js";

/** Each is a request that the provider turns down at no charge. */
const MOST_GUESSES = 30;

export type State = "chain" | "conversation" | "replay";

export interface Variant {
  input: ResponseInputItem[];
  /** What the input follows. Without either, it is the whole conversation. */
  previous?: string;
  conversation?: string;
  /** It has no ids and no reasoning, because those were refused. */
  afresh?: boolean;
  /** Nothing optional is asked for. */
  bare?: boolean;
  /** Attachments that are left out, because they were refused. */
  without?: Attached[];
  /** Its length, if the thread has a compaction that it cannot use, and so is longer than anybody has reckoned. */
  uncompactedTokens?: number;
}

type Attached = Entry & { kind: "attachment"; fileId: string };

/** The latest that fit, less those that were once refused. */
function filesIn(entries: readonly Entry[]): Attached[] {
  const refused = entries.flatMap((entry) => (entry.kind === "response" ? (entry.native.without ?? []) : []));
  const all = entries.filter(
    (entry): entry is Attached => entry.kind === "attachment" && !!entry.fileId && !refused.includes(entry.fileId),
  );
  return all.filter((_, i) => sum(all.slice(i).map(({ size = 0 }) => size)) <= MOST_FILE_BYTES);
}

const idsOf = (files: readonly Attached[]): string[] => files.map(({ fileId }) => fileId);

/** After a try that did not end well, nobody knows which of its items a conversation has kept. */
const isUncertain = ({ resumed }: ModelRequest, since: readonly Entry[]): boolean =>
  resumed || since.some(({ kind }) => kind === "failure");

async function continuation(request: ModelRequest, state: State, origin: string): Promise<Variant | undefined> {
  const entries = state === "replay" ? undefined : sinceStored(request.recent, origin);
  if (!entries) return undefined;
  const { id, conversation } = entries[0].native;
  if (state === "chain" ? conversation : !conversation || isUncertain(request, entries)) return undefined;
  const input = newInput(entries, await request.files(idsOf(filesIn(entries))));
  return conversation ? { input, conversation } : { input, previous: id };
}

/** Every way of choosing `size` of them. */
function choices<T>(from: readonly T[], size: number): T[][] {
  if (size === 0) return [[]];
  return from.flatMap((first, i) => choices(from.slice(i + 1), size - 1).map((rest) => [first, ...rest]));
}

/** The provider does not say which file is bad. It is likeliest to be a new one, and likelier to be few than many. */
function suspectsAmong(attached: Attached[], fresh: Attached[]): Attached[][] {
  const some = [1, 2, 3].filter((size) => size < fresh.length).flatMap((size) => choices(fresh, size));
  return [...some.slice(0, MOST_GUESSES), fresh, attached.length > fresh.length ? attached : []].filter(
    (files) => files.length > 0,
  );
}

/** Each is tried only if the one before was rejected. `mayGoBare` says whether a bare request would be any different. */
export async function* variantsOf(
  request: ModelRequest,
  state: State,
  origin: string,
  mayGoBare: boolean,
): AsyncGenerator<Variant> {
  const continued = !request.withoutNewFiles && (await continuation(request, state, origin));
  if (continued) yield continued;

  const history = await request.history();
  const attached = filesIn(history);
  const answered = history.findLastIndex(({ kind }) => kind === "response");
  const fresh = attached.filter((file) => history.indexOf(file) > answered);
  const files = await request.files(idsOf(attached));
  const replayed = (from: string | undefined, without: Attached[] = []): Variant => {
    const input = replayInput(history, from, new Map([...files].filter(([id]) => !idsOf(without).includes(id))));
    const lost = compactionIn(history, from) < 0 && history.some((each) => each.kind === "response" && each.compacted);
    return { input, without, uncompactedTokens: lost ? tokensIn(history) : undefined };
  };
  if (request.withoutNewFiles) return yield replayed(origin, fresh);

  const native = replayed(origin);
  yield native;
  const plain = replayed(undefined);
  const afresh = JSON.stringify(plain.input) !== JSON.stringify(native.input);
  if (afresh) yield { ...plain, afresh };
  if (mayGoBare) yield { ...plain, afresh, bare: true };
  for (const without of suspectsAmong(attached, fresh)) yield { ...replayed(undefined, without), afresh };
  if (mayGoBare && attached.length > 0) yield { ...replayed(undefined, attached), afresh, bare: true };
}
