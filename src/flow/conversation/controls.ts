// What `stop`, `reset`, `mute`, `unmute` and `human` do. Pure.

import type { Thread } from "#engine/threads/threads.js";
import type { Control } from "#ports/chat/events.js";
import type { Entry } from "#ports/model/transcript.js";
import type { Payload } from "../replies/send.js";

interface Effect {
  payload?: Payload;
  entry?: Entry;
  quiet?: Thread["quiet"];
}

/** `underWay` says whether a turn has begun, or is about to. */
export function effectOf(control: Control, person: string, underWay: boolean): Effect {
  const notice = (before: string, after: string): Payload => ({
    kind: "notice",
    phrase: [before, { mention: person }, after],
  });
  switch (control) {
    case "stop":
      return underWay
        ? { entry: { kind: "failure", cause: "stopped" }, payload: notice("Stopped by ", ". Open cards still work.") }
        : { payload: { kind: "whisper", person, phrase: ["I was not working on anything here."] } };
    case "reset":
      return {
        entry: { kind: "reset" },
        payload: notice("Reset by ", ": I have forgotten this conversation. Open cards still work."),
      };
    case "human":
      return { quiet: "handed_off" };
    case "mute":
      return {
        quiet: "muted",
        payload: notice("Muted by ", '. I will answer only when mentioned, until somebody says "unmute".'),
      };
    case "unmute":
      return { quiet: null, payload: notice("Unmuted by ", ". I am following this thread again.") };
  }
}
