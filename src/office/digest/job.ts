import { placeNamedBy } from "../chat/access.js";
import { send } from "../outbox/send.js";
import { HOW_TO_MEND } from "../queue/failures.js";
import type { JobKind } from "../queue/job.js";
import { DIGEST, postDigestIfDue } from "./scheduled.js";

export const digestJob: JobKind = {
  name: DIGEST.kind,
  slots: "turns",
  run: postDigestIfDue,
  async giveUp(step, { since }, { config, platforms }) {
    if (since) return;
    const phrase = [`Because of a fault on my side, I could not make the digest. ${HOW_TO_MEND}`];
    for (const platform of platforms.keys()) {
      const place = placeNamedBy(config.digest.channel, platform);
      if (place) send(step, place, { kind: "notice", phrase });
    }
  },
};
