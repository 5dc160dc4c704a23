// The port through which the bot gets vectors for search by meaning.

export interface Embedder {
  readonly model: string;
  /** A vector for each text, or `undefined` if the server has no embeddings. A `hurried` call is tried only once. */
  embed(texts: readonly string[], options?: { hurried?: boolean }): Promise<number[][] | undefined>;
}

export type OnUsage = (usage: { model: string; inputTokens: number }) => void | Promise<void>;
