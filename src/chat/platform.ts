import type { IncomingMessage, ServerResponse } from "node:http";
import type { ChatMessage, Intake, Place } from "./events.js";
import type { Card, Outgoing, Whisper } from "./outgoing.js";

export interface Member {
  id: string;
  name: string;
  /** `member` is a full member of the workspace. `gone` is an account that is deactivated, unknown or not a person. */
  standing: "member" | "guest" | "outsider" | "gone";
  /** Of the groups and roles named in `access`, those that this person is in. */
  groups: readonly string[];
}

/** The outgoing half of an adapter. It never retries a write: the outbox does, and knows when that is safe. */
export interface ChatPlatform {
  readonly name: string;
  /** Makes Markdown safe for the platform and cuts it into messages. */
  split(markdown: string): string[];
  /** Gives the new message's id. `key` is the same on every attempt at one post. */
  post(place: Place, message: Outgoing, key: string): Promise<string>;
  /** Looks for a post whose result was never heard. */
  findPost(place: Place, key: string, since: Date): Promise<string | undefined>;
  editCard(place: Place, messageId: string, card: Card): Promise<void>;
  whisper(place: Place, note: Whisper): Promise<void>;
  /** With `fresh`, from no cache. */
  identify(person: string, options?: { fresh: boolean }): Promise<Member>;
  /** What people have written in a thread, oldest first. */
  readThread(place: Place): Promise<ChatMessage[]>;
}

/** The incoming half of an adapter. */
export interface Listener {
  start(intake: Intake): Promise<void>;
  connected(): boolean;
  stop(): Promise<void>;
  /** For events that arrive over HTTP: handlers for POST, by path. */
  routes?: Record<string, (request: IncomingMessage, response: ServerResponse) => void>;
}

/** One platform. Only a process that takes events in makes the listener. */
export interface Adapter {
  platform: ChatPlatform;
  listener(): Promise<Listener>;
}

export type PlatformFailure =
  /** It did not happen. Try again after the wait. */
  | { kind: "rate_limited"; waitMs: number }
  /** It did not happen, and never will. */
  | { kind: "refused" }
  /** It may or may not have happened. */
  | { kind: "uncertain" };

export class PlatformError extends Error {
  override readonly name = "PlatformError";
  readonly failure: PlatformFailure;

  constructor(message: string, failure: PlatformFailure) {
    super(message);
    this.failure = failure;
  }
}

export const failureOf = (error: unknown): PlatformFailure =>
  error instanceof PlatformError ? error.failure : { kind: "uncertain" };

export function platformOf(platforms: ReadonlyMap<string, ChatPlatform>, { platform }: Place): ChatPlatform {
  const found = platforms.get(platform);
  if (!found) throw new Error(`This worker has no credentials for ${platform}`);
  return found;
}
