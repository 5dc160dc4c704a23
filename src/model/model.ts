// The port through which a turn reaches a model.
import type { Entry, ResponseEntry } from "../conversation/entries.js";

export interface ModelRequest {
  /** The end of the transcript, from an earlier response on. Enough for a provider that remembers the rest. */
  recent: readonly Entry[];
  /** The whole transcript. */
  history(): Promise<readonly Entry[]>;
  mayCallTools: boolean;
  signal: AbortSignal;
  /** The answer, as it is written. */
  onText(delta: string): void;
  /** A call has failed. What `onText` has been given is void, and any further try starts the answer again. */
  onRetry(cause: FailureCause): void;
}

export interface Usage {
  model: string;
  inputTokens: number;
  cachedTokens: number;
  cacheWriteTokens: number;
  outputTokens: number;
  reasoningTokens: number;
}

export type FailureCause = "key" | "quota" | "model" | "too_long" | "rejected" | "unavailable" | "circuit";
export type Cutoff = "length" | "filter";

export type Reply =
  | { kind: "response"; response: ResponseEntry; usage: Usage; cutoff?: Cutoff }
  /** Trying again will not help, or has not. */
  | { kind: "failure"; cause: FailureCause };

export interface Model {
  /** Rejects only when `signal` aborts or the transcript cannot be read. */
  respond(request: ModelRequest): Promise<Reply>;
}
