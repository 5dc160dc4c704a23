import type { Task } from "./drafts.js";
import type { Card } from "./outgoing.js";

export const ICONS: Record<Card["tone"], string> = { waiting: "⏳", good: "✅", bad: "⚠️", neutral: "🚫" };

export function describeTask({ title, status }: Task): string {
  return { running: `${title}…`, done: `✓ ${title}`, failed: `✗ ${title}` }[status];
}
