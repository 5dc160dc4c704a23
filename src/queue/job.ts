/** A job only says where to look: a thread's key, an approval's or a command's id, or an outbox line. Running one twice is harmless. */
export interface Job {
  kind: "turn" | "approval" | "command" | "delivery" | "digest" | "retention";
  id: string;
  /** How many messages the same person already has waiting. The fewer, the sooner it runs, so that no one person starves the rest. */
  ahead?: number;
}

/** The lease under which a job runs. */
export const leaseFor = ({ kind, id }: Job): string => `${kind}:${id}`;

/** Turns, digests and retention wait on a model. Everything else has a queue and slots of its own, so that a click never waits behind one. */
export const QUEUES = ["turns", "decisions"] as const;
export type QueueName = (typeof QUEUES)[number];

export const queueFor = ({ kind }: Job): QueueName =>
  ["turn", "digest", "retention"].includes(kind) ? "turns" : "decisions";
