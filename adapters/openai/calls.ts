// The calls in a response, which are ours to answer. Pure.
import { z } from "zod";
import type { Call } from "#ports/model/transcript.js";

type Output = readonly { type: string; [field: string]: unknown }[];

const [id, name, anyText] = [z.string().min(1), z.string(), z.string().catch("")];
const callSchema = z.union([
  z
    .object({ type: z.literal("function_call"), call_id: id, name, arguments: anyText })
    .transform((item): Call => ({ id: item.call_id, name: item.name, arguments: item.arguments })),
  z.object({ type: z.literal("custom_tool_call"), call_id: id, name, input: anyText }).transform(
    (item): Call => ({
      id: item.call_id,
      name: item.name,
      arguments: JSON.stringify({ input: item.input }),
      type: "custom",
    }),
  ),
  z.object({ type: z.literal("mcp_approval_request"), id, name, server_label: name, arguments: anyText }).transform(
    (item): Call => ({
      id: item.id,
      name: `${item.name} on ${item.server_label}`,
      arguments: item.arguments,
      type: "approval",
    }),
  ),
  z
    .object({ type: z.enum(["shell_call", "local_shell_call"]), call_id: id, action: z.looseObject({}).catch({}) })
    .transform(
      (item): Call => ({ id: item.call_id, name: "shell", arguments: JSON.stringify(item.action), type: "shell" }),
    ),
]);
const NEEDS_AN_ANSWER = ["function_call", "custom_tool_call", "mcp_approval_request", "local_shell_call"];

/** A shell call that ran in the provider's container comes with its output. Any other has been handed back to us. */
export const openCallsIn = (output: Output): Output =>
  output.filter(({ type, call_id }) =>
    type === "shell_call"
      ? !output.some((other) => other.type === "shell_call_output" && other.call_id === call_id)
      : NEEDS_AN_ANSWER.includes(type),
  );

/** `wanted`, or if that is taken, the first like it that is not. It is taken from then on. */
export function claimId(wanted: string, taken: Set<string>): string {
  let free = wanted;
  for (let n = 2; taken.has(free); n++) free = `${wanted}_${n}`;
  taken.add(free);
  return free;
}

/** A call that is given twice is one call. Two different calls that share an id are two, and the second gets another. */
export function callsIn(output: Output): Call[] {
  const calls = openCallsIn(output).flatMap((item) => callSchema.safeParse(item).data ?? []);
  const taken = new Set<string>();
  return [...new Map(calls.map((call) => [JSON.stringify(call), call])).values()].map((call) => ({
    ...call,
    id: claimId(call.id, taken),
  }));
}

/** Whether the server would know these for the answers to all that its response left open. */
export function answersAll(calls: readonly Call[], output: Output): boolean {
  const open = openCallsIn(output);
  return (
    calls.length === open.length &&
    calls.every((call, i) => call.type !== "shell" && call.id === (open[i]?.call_id ?? open[i]?.id))
  );
}
