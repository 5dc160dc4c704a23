// What the outbox's rows mean: how each gets to its platform, and who is told if it cannot.
import { withIds } from "#base/lib/log.js";
import type { Courier } from "#engine/outbox/deliver.js";
import { placeSchema } from "#ports/chat/events.js";
import { platformOf } from "#ports/chat/platform.js";
import { payloadSchema } from "../replies/send.js";
import type { Services } from "../services.js";
import { admitFault, apologise } from "./apologise.js";
import { transmit } from "./transmit.js";

/** A private note cannot be looked for, so each retry may repeat it. */
const WHISPER_TRIES = 3;

export const courierFor =
  (services: Services): Courier =>
  (row) => {
    const [place, payload] = [placeSchema.safeParse(row.place).data, payloadSchema.safeParse(row.payload).data];
    if (!place || !payload) return undefined;
    return {
      kind: payload.kind,
      tries: payload.kind === "whisper" ? WHISPER_TRIES : undefined,
      send: (attempt) =>
        withIds("approvalId" in payload ? { approval: payload.approvalId } : {}, () =>
          transmit({ ...attempt, services, platform: platformOf(services.platforms, place), place }, payload),
        ),
      giveUp: async (step, fault) =>
        fault.by === "platform" ? apologise(step, place, payload, fault.cause) : admitFault(step, place, payload),
    };
  };
