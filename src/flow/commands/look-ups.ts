// `order` and `customer`: the model's own read tools, with no model between them and the person.
import { z } from "zod";
import { oneLine, shorten } from "#base/lib/text.js";
import { withTimeout } from "#base/lib/time.js";
import type { AuditEntry } from "#engine/audit/append.js";
import { threadKey } from "#ports/chat/events.js";
import { Refusal, refuse, type ToolContext } from "#ports/tool/tool.js";
import { isAllowedIn, notHere } from "../conversation/allowance.js";
import type { Asked, Response } from "./request.js";

const LONGEST = 6000;
const foundSchema = z.object({ customers: z.array(z.looseObject({ customer_id: z.string() })) });

function inWords(value: unknown): string {
  if (value === null || typeof value !== "object") return oneLine(String(value ?? ""));
  const words = Object.entries(value).map(([key, inner]) => (key === "product_id" ? "" : inWords(inner)));
  // "visa (card_1)" already says "card_1".
  return words.filter((word) => word && !words.some((other) => other.includes(`(${word})`))).join(", ");
}

/** A tool's result as lines for a person. It knows no field, so it suits every back end. */
function describe(result: unknown): string {
  if (result instanceof Refusal) return result.reason;
  const lines = Object.entries(z.looseObject({}).parse(result)).flatMap(([key, value]) => {
    const label = key.replaceAll("_", " ").replace(/^./, (letter) => letter.toUpperCase());
    if (!inWords(value)) return [];
    const listed = Array.isArray(value) && typeof value[0] === "object";
    return listed ? [`${label}:`, ...value.map((row) => `• ${inWords(row)}`)] : [`${label}: ${inWords(value)}`];
  });
  return shorten(lines.join("\n"), LONGEST);
}

type Read = (tool: string, args: object) => Promise<unknown>;

async function lookUp({ services, command }: Asked, find: (read: Read) => Promise<unknown>): Promise<Response> {
  const entries: AuditEntry[] = [];
  // Shared, because a try that found nobody still holds the name of whoever a later one finds.
  const customerIds: string[] = [];
  const result = await find(async (name, args) => {
    const tool = services.tools.get(name);
    if (tool?.kind !== "read") return refuse("The back end that is set up cannot look that up.");
    if (!isAllowedIn(command.place, name, services.config)) return refuse(notHere(name));
    const entry: AuditEntry = {
      event: "look_up",
      threadKey: threadKey(command.place),
      requesters: [command.person],
      tool: name,
      customerIds,
      text: JSON.stringify(args),
    };
    const touch: ToolContext["touch"] = ({ customerId, orderId = entry.orderId }) => {
      if (customerId && !customerIds.includes(customerId)) customerIds.push(customerId);
      entry.orderId = orderId;
    };
    entries.push(entry);
    return withTimeout(services.config.tools.timeout, (signal) =>
      tool.run(tool.parameters.parse(args), { key: command.id, signal, touch }),
    );
  });
  return {
    async write(step) {
      for (const entry of entries) step.audit(entry);
      return [describe(result)];
    },
  };
}

export const showOrder = (asked: Asked, id: string): Promise<Response> =>
  lookUp(asked, (read) => read("get_order", { order_id: id }));

/** The ways of reading what was typed, the likeliest first. */
function searchesFor(who: string): object[] {
  if (who.includes("@")) return [{ email: who }];
  const words = who.split(/\s+/);
  const zip = words.length > 1 && /\d/.test(words.at(-1) ?? "") ? words.pop() : undefined;
  const splits = words
    .slice(1)
    .map((_, i) => ({ first_name: words.slice(0, i + 1).join(" "), last_name: words.slice(i + 1).join(" "), zip }));
  return [...splits.slice(0, 3), { last_name: words.join(" "), zip }, { first_name: words.join(" "), zip }];
}

export function showCustomer(asked: Asked, who: string): Promise<Response> {
  return lookUp(asked, async (read) => {
    const byId = /[\s@]/.test(who) ? undefined : await read("get_customer", { customer_id: who });
    if (byId && !(byId instanceof Refusal)) return byId;
    for (const search of searchesFor(who)) {
      const found = await read("find_customer", search);
      if (found instanceof Refusal) return found;
      const [first, second] = foundSchema.safeParse(found).data?.customers ?? [];
      if (first) return second ? found : read("get_customer", { customer_id: first.customer_id });
    }
    return refuse(`I found no customer for "${who}". Give an email address, a name or an id.`);
  });
}
