// The Responses API on loopback. It plays scripts, and refuses what the real service refuses.
import { gate } from "../support/wait.js";
import { loopback, objectsIn, sendJson } from "./server.js";

const API_KEY = "sk-test-0123456789abcdef";
const MARKER = /\[t\d+\]/;

/** Steps of a script. Each answers one request. */
export const say = (text, more = {}) => ({ text, ...more });
export const call = (name, args) => ({ calls: [[name, args]] });
export const calls = (...all) => ({ calls: all });
export const httpError = (status, error = {}, headers = {}) => ({ status, error, headers });

/** An answer whose first part comes at once, and each later one when the test calls `next`. */
export function inParts(...deltas) {
  const gates = deltas.map(gate);
  let sent = 0;
  const next = () => gates[sent++].open();
  next();
  return say(deltas.join(""), { deltas, next, pace: (i) => gates[i] });
}

function objection(body, items, stored) {
  for (const tool of body.tools ?? []) {
    for (const schema of objectsIn(tool.parameters).filter(({ type }) => type === "object")) {
      const optional = Object.keys(schema.properties ?? {}).filter((key) => !schema.required?.includes(key));
      if (tool.strict && (optional.length > 0 || schema.additionalProperties !== false))
        return `Invalid schema for function '${tool.name}'`;
    }
  }
  const open = new Set();
  const ids = new Set();
  for (const [i, item] of items.entries()) {
    if (item.id && ids.has(item.id)) return `Duplicate item found with id ${item.id}`;
    ids.add(item.id);
    if (item.type === "function_call") open.add(item.call_id);
    if (item.type === "function_call_output" && !open.delete(item.call_id))
      return `No tool call found for function call output ${item.call_id}`;
    const reasoning = item.id?.replace(/^(msg|fc)_(\d+).*/, "rs_$2");
    if (reasoning?.startsWith("rs_") && !ids.has(reasoning))
      return `Item '${item.id}' was provided without its required 'reasoning' item`;
    if (item.type !== "reasoning") continue;
    if (!items[i + 1]?.id)
      return `Item '${item.id}' of type 'reasoning' was provided without its required following item`;
    if (!item.encrypted_content && !stored.has(item.id.replace("rs_", "resp_")))
      return `Item with id '${item.id}' not found`;
  }
  return open.size > 0 ? `No tool output found for function call ${[...open][0]}` : undefined;
}

function outputOf(step, serial) {
  const output = [{ type: "reasoning", id: `rs_${serial}`, summary: [], encrypted_content: `sealed-${serial}` }];
  const message = (id, phase, part) => ({
    type: "message",
    id,
    role: "assistant",
    status: "completed",
    phase,
    content: [part],
  });
  const words = (text) => ({ type: "output_text", text, annotations: [], logprobs: [] });
  if (step.commentary) output.push(message(`msg_${serial}c`, "commentary", words(step.commentary)));
  if (step.text !== undefined) output.push(message(`msg_${serial}`, "final_answer", words(step.text)));
  if (step.refusal) output.push(message(`msg_${serial}`, "final_answer", { type: "refusal", refusal: step.refusal }));
  for (const [i, [name, args]] of (step.calls ?? []).entries()) {
    const text = typeof args === "string" ? args : JSON.stringify(args);
    output.push({
      type: "function_call",
      id: `fc_${serial}n${i}`,
      call_id: `call_${serial}_${i}`,
      name,
      arguments: text,
      status: "completed",
    });
  }
  return output;
}

/** `step.pace(i)` is awaited before each delta, and `step.end` says how the stream goes wrong, if it does. */
async function stream(response, reply, step) {
  let sequence_number = 0;
  const emit = (type, fields) =>
    response.write(
      `event: ${type}\ndata: ${JSON.stringify({ type, sequence_number: sequence_number++, ...fields })}\n\n`,
    );
  response.writeHead(200, { "content-type": "text/event-stream" });
  emit("response.created", { response: { ...reply, status: "in_progress", output: [], usage: null } });
  emit("keepalive", {});
  for (const [output_index, item] of reply.output.entries()) {
    emit("response.output_item.added", {
      output_index,
      item: item.type === "message" ? { ...item, content: [] } : item,
    });
    const text = item.content?.[0].text;
    const deltas = (item.phase === "final_answer" && step.deltas) || text?.match(/.{1,400}/gsu) || [];
    for (const [i, delta] of deltas.entries()) {
      await step.pace?.(i);
      emit("response.output_text.delta", { item_id: item.id, output_index, content_index: 0, delta, logprobs: [] });
    }
    emit("response.output_item.done", { output_index, item });
  }
  await step.beforeEnd?.();
  if (step.end === "stall") return;
  if (step.end === "reset") return response.write("", () => response.destroy());
  if (step.end === "error") emit("error", { code: "server_error", message: "Something broke", param: null });
  if (step.end === "failed")
    emit("response.failed", {
      response: { ...reply, status: "failed", error: { code: step.code ?? "server_error", message: "Failed" } },
    });
  if (!step.end) emit(`response.${reply.status}`, { response: reply });
  response.end();
}

/** With `respond(items)`, that gives each step, and requests are not kept. */
export async function fakeOpenAi({ respond } = {}) {
  const stored = new Map();
  const scripts = new Map();
  const violations = [];
  const requests = [];
  let serial = 0;

  const { url, close } = await loopback(violations, async (request, raw, response) => {
    const refuse = (status, error, headers) =>
      sendJson(
        response,
        status,
        { error: { message: "Refused", type: "invalid_request_error", code: null, param: null, ...error } },
        headers,
      );
    if (request.headers.authorization !== `Bearer ${API_KEY}`) return refuse(401, { code: "invalid_api_key" });
    if (`${request.method} ${request.url}` !== "POST /v1/responses") throw new Error(`Not served: ${request.url}`);
    const body = JSON.parse(raw);
    const previous = body.previous_response_id;
    if (previous && !stored.has(previous))
      return refuse(400, { code: "previous_response_not_found", param: "previous_response_id" });

    const items = [...(stored.get(previous) ?? []), ...body.input];
    const problem = objection(body, items, stored);
    if (problem) {
      violations.push(problem);
      return refuse(400, { message: problem, param: "input" });
    }
    const marker = MARKER.exec(JSON.stringify(items))?.[0];
    const seen = { marker, body, items, at: Date.now(), closed: false };
    response.on("close", () => Object.assign(seen, { closed: true }));
    if (!respond) requests.push(seen);
    // What came of a card needs no script.
    const isOutcome = items.at(-1).content?.startsWith?.('{"approval_outcome"');
    const step = respond?.(items) ?? scripts.get(marker)?.shift() ?? (isOutcome ? say("Noted.") : undefined);
    if (!step) throw new Error(`No step is scripted for ${JSON.stringify(items.at(-1))}`);
    await step.wait;
    if (step.status) return refuse(step.status, step.error, step.headers);

    serial += 1;
    const reply = {
      id: `resp_${serial}`,
      object: "response",
      model: body.model,
      status: step.incomplete ? "incomplete" : "completed",
      incomplete_details: step.incomplete ? { reason: step.incomplete } : null,
      error: null,
      output: outputOf(step, serial),
      usage: {
        input_tokens: 120,
        input_tokens_details: { cached_tokens: 80 },
        output_tokens: 30,
        output_tokens_details: { reasoning_tokens: 5 },
        total_tokens: 150,
      },
    };
    if (body.store !== false && !step.end) stored.set(reply.id, [...items, ...reply.output]);
    return stream(response, reply, step);
  });

  return {
    variables: { OPENAI_API_KEY: API_KEY, OPENAI_BASE_URL: `${url}/v1` },
    requests,
    close,
    /** Adds steps to a thread's script. The thread is known by the marker in its first message. */
    script(marker, steps) {
      scripts.set(marker, [...(scripts.get(marker) ?? []), ...steps]);
    },
    forget: () => stored.clear(),
    /** What went wrong since the last call, unused steps included. */
    takeViolations() {
      const unused = [...scripts]
        .filter(([, steps]) => steps.length > 0)
        .map(([marker]) => `Unused steps for ${marker}`);
      scripts.clear();
      return [...violations.splice(0), ...unused];
    },
  };
}
