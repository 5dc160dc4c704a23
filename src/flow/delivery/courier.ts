// What the outbox's rows mean: how each gets to its platform, and who is told if it cannot.
import { withIds } from "#base/lib/log.js";
import type { Courier } from "#engine/outbox/deliver.js";
import { placeSchema } from "#ports/chat/events.js";
import { platformOf } from "#ports/chat/platform.js";
import { parcelSchema } from "../replies/send.js";
import type { Services } from "../services.js";
import { admitFault, apologise } from "./apologise.js";
import { transmit } from "./transmit.js";

/** A private note cannot be looked for, so each retry may repeat it. */
const WHISPER_TRIES = 3;

export const courierFor =
  (services: Services): Courier =>
  (row) => {
    const [place, parcel] = [placeSchema.safeParse(row.place).data, parcelSchema.safeParse(row.parcel).data];
    if (!place || !parcel) return undefined;
    return {
      kind: parcel.kind,
      tries: parcel.kind === "whisper" ? WHISPER_TRIES : undefined,
      send: (attempt) =>
        withIds("approvalId" in parcel ? { approval: parcel.approvalId } : {}, () =>
          transmit({ ...attempt, services, platform: platformOf(services.platforms, place), place }, parcel),
        ),
      giveUp: async (step, fault) =>
        fault.by === "platform" ? apologise(step, place, parcel, fault.cause) : admitFault(step, place, parcel),
    };
  };
