/** A job only says where to look: a thread's key, an approval's or a command's id, or an outbox line. Running one twice is harmless. */
export interface Job {
  kind: "turn" | "approval" | "command" | "delivery";
  id: string;
}

/** The lease under which a job runs. */
export const leaseFor = ({ kind, id }: Job): string => `${kind}:${id}`;
