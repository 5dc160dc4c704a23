// The port for showing an answer while it is being written.
import { z } from "zod";
import type { Place } from "./events.js";
import type { Answer } from "./outgoing.js";

const taskSchema = z.object({ id: z.string(), title: z.string(), status: z.enum(["running", "done", "failed"]) });
export type Task = z.infer<typeof taskSchema>;

/** What a draft is to show. */
export interface View {
  /** Safe for the platform and within one message, as `split` gives it. */
  markdown: string;
  tasks: Task[];
  /** Nothing more will be added, because the answer goes on in another message. */
  full: boolean;
}

/** A message that is still being written. In the end the outbox makes it part of the answer, or deletes it. */
export const draftSchema = z.object({
  id: z.string(),
  /** It is one of the platform's own streams, which can be added to and not edited. */
  streaming: z.boolean(),
  openedAt: z.number(),
  shownAt: z.number(),
  /** What it shows, or null if an attempt to change that was never answered. */
  view: z.object({ markdown: z.string(), tasks: z.array(taskSchema), full: z.boolean() }).nullable(),
});
export type Draft = z.infer<typeof draftSchema>;

export function newDraft(id: string, view: View, streaming = false): Draft {
  return { id, streaming, openedAt: Date.now(), shownAt: Date.now(), view };
}

export const ACTIVITIES = ["working", "waiting", "idle"] as const;
type Activity = (typeof ACTIVITIES)[number];

/** `signal`, `open` and `update` are optional traffic: an adapter paces them so that answers and cards never wait. */
export interface Drafts {
  /** Typing, or a session's status. `working` is repeated every few seconds. */
  signal(place: Place, activity: Activity): Promise<void>;
  mayOpen(place: Place): boolean;
  /** `reader` is the person who asked. Gives `undefined` if there is no room in the rate budget after all. */
  open(place: Place, view: View, reader: string): Promise<Draft | undefined>;
  /** Gives the draft as it now stands, which may be unchanged; or `spent` if a new one must take its place. */
  update(place: Place, draft: Draft, view: View): Promise<Draft | "spent">;
  /** Makes the draft this answer, however often it is tried. Gives false if the draft has been deleted. */
  finish(place: Place, draft: Draft, answer: Answer, key: string): Promise<boolean>;
  discard(place: Place, draft: Draft): Promise<void>;
  /** Reads the thread back for a draft whose opening was never answered. */
  findStrays(place: Place, since: Date): Promise<Draft[]>;
}
