// What the Responses API replies with.

const usageOf = ({ input = 120, cached = 80, written = 0, output = 30 } = {}) => ({
  input_tokens: input,
  input_tokens_details: { cached_tokens: cached, cache_write_tokens: written },
  output_tokens: output,
  output_tokens_details: { reasoning_tokens: 5 },
  total_tokens: input + output,
});

export function replyOf(body, step, serial) {
  return {
    id: `resp_${serial}`,
    object: "response",
    created_at: 0,
    model: body.model,
    status: step.incomplete ? "incomplete" : "completed",
    incomplete_details: step.incomplete ? { reason: step.incomplete } : null,
    error: null,
    instructions: null,
    tools: [],
    tool_choice: "auto",
    parallel_tool_calls: true,
    metadata: {},
    temperature: 1,
    top_p: 1,
    output: outputOf(step, serial),
    usage: usageOf(step.usage),
  };
}

/** `step.items` are those of hosted and custom tools, and `step.ids` are given to every call. */
function outputOf(step, serial) {
  const summary = (step.summary ?? []).map((text) => ({ type: "summary_text", text }));
  const output = [{ type: "reasoning", id: `rs_${serial}`, summary, encrypted_content: `sealed-${serial}` }];
  const message = (id, phase, part) => ({
    type: "message",
    id,
    role: "assistant",
    status: "completed",
    phase,
    content: [part],
  });
  const words = (text) => ({ type: "output_text", text, annotations: step.annotations ?? [], logprobs: [] });
  output.push(...(step.items ?? []).map((item, i) => ({ id: `item_${serial}_${i}`, ...item })));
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
      ...step.ids,
    });
  }
  return output;
}

/**
 * `step.pace(i, response)` is awaited before each delta, and `step.think()` while the reasoning is open. `step.end` says how
 * the stream goes wrong, if it does. `step.outputIndex` and `step.listed` give the items' indexes and the last event's list.
 * `step.lastEvent` names that event, and `step.last` overrides fields of its response.
 */
export async function stream(response, reply, step, check) {
  let sequence_number = 0;
  function emit(type, fields) {
    const event = { type, sequence_number: sequence_number++, ...fields };
    if (type !== "keepalive") check("ResponseStreamEvent", event);
    response.write(`event: ${type}\ndata: ${JSON.stringify(event)}\n\n`);
  }
  response.writeHead(200, { "content-type": "text/event-stream", ...step.headers });
  emit("response.created", { response: { ...reply, status: "in_progress", output: [], usage: undefined } });
  emit("keepalive", {});
  for (const [position, item] of reply.output.entries()) {
    const output_index = step.outputIndex?.(position) ?? position;
    emit("response.output_item.added", {
      output_index,
      item: item.type === "message" ? { ...item, content: [] } : item,
    });
    for (const [summary_index, { text }] of (item.summary ?? []).entries()) {
      const at = { item_id: item.id, output_index, summary_index };
      for (const delta of text.match(/.{1,9}/gs)) emit("response.reasoning_summary_text.delta", { ...at, delta });
      emit("response.reasoning_summary_text.done", { ...at, text });
    }
    const text = item.content?.[0].text;
    const deltas = (item.phase === "final_answer" && step.deltas) || text?.match(/.{1,400}/gsu) || [];
    for (const [i, delta] of deltas.entries()) {
      await step.pace?.(i, response);
      emit("response.output_text.delta", { item_id: item.id, output_index, content_index: 0, delta, logprobs: [] });
    }
    await (item.type === "reasoning" ? step.think?.() : step.holdItem?.(item));
    emit("response.output_item.done", { output_index, item });
  }
  await step.beforeEnd?.();
  if (step.end === "stall") return;
  if (step.end === "reset") return response.write("", () => response.destroy());
  if (step.end === "error")
    emit("error", { code: "server_error", message: "Something broke", param: null, ...step.error });
  if (step.end === "failed")
    emit("response.failed", {
      response: {
        ...reply,
        status: "failed",
        error: { code: step.code ?? "server_error", message: "Failed", ...step.error },
      },
    });
  const output = step.listed?.(reply.output) ?? reply.output;
  if (!step.end) emit(step.lastEvent ?? `response.${reply.status}`, { response: { ...reply, output, ...step.last } });
  response.end();
}
