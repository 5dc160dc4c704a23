// The port through which the bot keeps copies of its documents at the provider, for `hosted.file_search`.

/** Which document a copy is of, and which state of it. Both are short and say nothing of the document. */
export interface CopyLabel {
  document: string;
  version: string;
}

export interface Copy extends CopyLabel {
  id: string;
  status: "indexing" | "ready" | "failed";
  /** The provider's code for why it failed. */
  problem?: string;
}

/** These reject with a `UserError` when the provider fails. */
export interface VectorStore {
  readonly id: string;
  /** Only what `add` has put there. */
  list(): Promise<Copy[]>;
  add(label: CopyLabel, name: string, markdown: string): Promise<Copy>;
  /** Waits until it is no longer being indexed, or for as long as that is reasonable. */
  settle(copy: Copy): Promise<Copy>;
  remove(copy: Copy): Promise<void>;
}
