// What the Responses API refuses.
import { objectsIn } from "./server.js";

const ANSWERS = {
  function_call: "function_call_output",
  custom_tool_call: "custom_tool_call_output",
  shell_call: "shell_call_output",
  mcp_approval_request: "mcp_approval_response",
};

/** What the bot must never send. */
export function objection(body, items, stored) {
  for (const tool of body.tools ?? []) {
    for (const schema of objectsIn(tool.parameters).filter(({ type }) => type === "object")) {
      const optional = Object.keys(schema.properties ?? {}).filter((key) => !schema.required?.includes(key));
      if (tool.strict && (optional.length > 0 || schema.additionalProperties !== false))
        return `Invalid schema for function '${tool.name}'`;
    }
  }
  if (body.previous_response_id && body.conversation)
    return "previous_response_id and conversation are mutually exclusive";
  if (body.background && body.store === false) return "Background mode requires store";
  const stray = body.tool_choice?.tools?.find(
    (wanted) => !body.tools.some((tool) => Object.keys(wanted).every((key) => tool[key] === wanted[key])),
  );
  if (stray) return `Tool choice ${JSON.stringify(stray)} not found in tools`;
  if (body.input.some(({ type }) => !type)) return "Cannot determine type of 'item'";
  if (["shell", "code_interpreter"].every((name) => body.tools?.some(({ type }) => type === name)))
    return "code_interpreter and shell with an OpenAI-managed container cannot be used together at the same time";
  const open = new Set();
  const ids = new Set();
  for (const [i, item] of items.entries()) {
    if (item.id && ids.has(item.id)) return `Duplicate item found with id ${item.id}`;
    ids.add(item.id);
    if (ANSWERS[item.type]) open.add(`${ANSWERS[item.type]} ${item.call_id ?? item.id}`);
    if (
      Object.values(ANSWERS).includes(item.type) &&
      !open.delete(`${item.type} ${item.call_id ?? item.approval_request_id}`)
    )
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

/** What goes wrong at the provider through no fault of the bot's. `trouble` is what a test has set up. */
export function misfortune(body, items, trouble) {
  const parts = objectsIn(items);
  if (trouble.locked.has(body.conversation)) return { code: "conversation_locked", param: "conversation" };
  if (trouble.orphaned.has(body.conversation ?? body.previous_response_id))
    return { message: "No tool output found for function call call_0.", param: "input" };
  if (parts.some(({ encrypted_content }) => trouble.unsealable.has(encrypted_content)))
    return { code: "invalid_encrypted_content" };
  if (trouble.containersExpired && parts.some(({ type }) => type === "code_interpreter_call"))
    return { message: "Container is expired." };
  if (parts.some(({ image_url }) => image_url && Buffer.from(image_url.split(",")[1], "base64").includes("spoilt")))
    return { code: "invalid_image", param: "input" };
  if (JSON.stringify(items).length > trouble.longest) return { code: "context_length_exceeded", param: "input" };
  if (body.model === "no-reasoning" && body.reasoning)
    return {
      code: "unsupported_parameter",
      param: "reasoning.effort",
      message: "Unsupported parameter: 'reasoning.effort' is not supported with this model.",
    };
  if (["no-reasoning", "no-encryption"].includes(body.model) && body.include?.includes("reasoning.encrypted_content"))
    return { param: "include", message: "Encrypted content is not supported with this model." };
  if (body.model === "unverified" && body.reasoning?.summary)
    return {
      param: "reasoning.summary",
      message: "Your organization must be verified to generate reasoning summaries.",
    };
  if (JSON.stringify(items).length > trouble.allowance)
    return { status: 429, code: "rate_limit_exceeded", message: "Request too large for m on tokens per min (TPM)." };
  return localMisfortune(items, trouble);
}

function isJson(text) {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** As llama.cpp has it: a 500 is often about the request. */
function localMisfortune(items, trouble) {
  const crash = (message) => ({ status: 500, code: 500, type: "server_error", message });
  if (trouble.textOnly && objectsIn(items).some(({ type }) => type === "input_image"))
    return crash("image input is not supported - hint: if this is unexpected, you may need to provide the mmproj");
  if (trouble.parsesArguments && items.some((item) => item.type === "function_call" && !isJson(item.arguments)))
    return crash("Failed to parse tool call arguments as JSON");
  if (trouble.wantsOutputText && items.some(({ role, content }) => role === "assistant" && !Array.isArray(content)))
    return { message: "'type' must be 'output_text'" };
  return trouble.crashesOn(JSON.stringify(items)) ? crash("Internal error") : undefined;
}

/** A stateless server, which does not say what it is that it cannot take. */
export function beyondCompatible({
  model,
  instructions,
  input,
  tools = [],
  tool_choice,
  text,
  max_output_tokens,
  stream,
  store,
  ...rest
}) {
  const hasFile = objectsIn(input).some(({ type }) => type === "input_file");
  return (
    Object.keys(rest).length > 0 ||
    store ||
    hasFile ||
    typeof tool_choice === "object" ||
    tools.some(({ type }) => type !== "function")
  );
}
