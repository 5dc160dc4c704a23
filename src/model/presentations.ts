// The ways of presenting a conversation to a server, from the cheapest to the one that assumes least of it.
import type { ResponseInputItem } from "openai/resources/responses/responses";
import type { Entry } from "../conversation/entries.js";
import { sum } from "../lib/money.js";
import { newInput, replayInput, sinceStored } from "./input.js";
import type { ModelRequest } from "./model.js";

/** A request may hold 50 MB of files, which base64 makes a third longer. */
const MOST_FILE_BYTES = 30_000_000;

export type State = "chain" | "conversation" | "replay";

export interface Presentation {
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
const isInDoubt = ({ resumed }: ModelRequest, since: readonly Entry[]): boolean =>
  resumed || since.some(({ kind }) => kind === "failure");

async function continuation(request: ModelRequest, state: State, origin: string): Promise<Presentation | undefined> {
  const entries = state === "replay" ? undefined : sinceStored(request.recent, origin);
  if (!entries) return undefined;
  const { id, conversation } = entries[0].native;
  if (state === "chain" ? conversation : !conversation || isInDoubt(request, entries)) return undefined;
  const input = newInput(entries, await request.files(idsOf(filesIn(entries))));
  return conversation ? { input, conversation } : { input, previous: id };
}

/** Each is tried only if the one before was rejected. `mayGoBare` says whether a bare request would be any different. */
export async function* presentationsOf(
  request: ModelRequest,
  state: State,
  origin: string,
  mayGoBare: boolean,
): AsyncGenerator<Presentation> {
  const continued = await continuation(request, state, origin);
  if (continued) yield continued;

  const history = await request.history();
  const attached = filesIn(history);
  const files = await request.files(idsOf(attached));
  const native = replayInput(history, origin, files);
  yield { input: native };

  const plain = replayInput(history, undefined, files);
  const afresh = JSON.stringify(plain) !== JSON.stringify(native);
  if (afresh) yield { input: plain, afresh };

  // The provider does not say which file is bad. It is likeliest to be a new one.
  const answered = history.findLastIndex(({ kind }) => kind === "response");
  const fresh = attached.filter((file) => history.indexOf(file) > answered);
  const suspects = [
    ...(fresh.length > 1 ? fresh.map((file) => [file]) : []),
    fresh,
    ...(attached.length > fresh.length ? [attached] : []),
  ];
  const withoutThese = (without: Attached[]): Presentation => {
    const kept = new Map([...files].filter(([id]) => !idsOf(without).includes(id)));
    return { input: replayInput(history, undefined, kept), afresh, without };
  };
  if (mayGoBare) yield { input: plain, afresh, bare: true };
  for (const without of suspects) if (without.length > 0) yield withoutThese(without);
  if (mayGoBare && attached.length > 0) yield { ...withoutThese(attached), bare: true };
}
