// What the flow counts and times. No label's value comes from a person.

interface Counter<Label extends string> {
  inc(labels: Record<Label, string>, by?: number): void;
}

interface Histogram {
  observe(seconds: number): void;
}

export interface Meters {
  turnSeconds: Histogram;
  firstTextSeconds: Histogram;
  modelErrors: Counter<"cause">;
  toolErrors: Counter<"tool">;
  tokens: Counter<"model" | "kind">;
}
