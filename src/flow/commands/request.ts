import type { Step } from "#engine/commit/commit.js";
import type { Command } from "#ports/chat/events.js";
import type { Phrase } from "#ports/chat/outgoing.js";
import type { ChatPlatform, Member } from "#ports/chat/platform.js";
import type { Services } from "../services.js";

/** A command from somebody who has been found to be staff. */
export interface Asked {
  services: Services;
  platform: ChatPlatform;
  command: Command;
  member: Member;
}

/** What a handler wants done. `write` commits together with the private reply, and may give that reply itself. */
export interface Response {
  reply?: Phrase;
  write?(step: Step): Promise<Phrase | undefined>;
}
