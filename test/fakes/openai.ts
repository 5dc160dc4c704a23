// The Responses API on loopback. It plays scripts, and refuses what the real service refuses.
import { gate } from "../support/wait.js";
import { otherEndpoints } from "./openai-others.js";
import { replyOf, stream } from "./openai-replies.js";
import { beyondCompatible, misfortune, objection } from "./openai-rules.js";
import { checkAgainst } from "./openai-spec.js";
import { loopback, sendJson } from "./server.js";

const API_KEY = "sk-test-0123456789abcdef";
const PROBE = "Reply with OK.";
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

/**
 * With `respond(items)`, that gives each step, and requests are not kept. With `validate`, everything is checked against
 * the published API. With `compatible`, it is a stateless server that has nothing but plain responses.
 */
export async function fakeOpenAi({ respond, validate = false, compatible = false } = {}) {
  /** The items that lead up to each response, and those of each conversation. */
  const stored = new Map();
  const scripts = new Map();
  const inBackground = new Map();
  const [violations, requests, forms, refused] = [[], [], [], []];
  const trouble = {
    locked: new Set(),
    orphaned: new Set(),
    unsealable: new Set(),
    containersExpired: false,
    callsNoTool: false,
    longest: Number.POSITIVE_INFINITY,
    /** In characters of input: what a minute's rate limit lets through. */
    allowance: Number.POSITIVE_INFINITY,
    /** In tokens. As with Ollama, what does not fit is cut without a word. */
    context: Number.POSITIVE_INFINITY,
    textOnly: false,
    parsesArguments: false,
    wantsOutputText: false,
    takesNoOutputLimit: false,
    /** Given the input as JSON, whether to answer with a 500 that explains nothing. */
    crashesOn: () => false,
  };
  const check = validate ? checkAgainst : () => {};
  /** The threads whose last step was an outage. A script's outage is the server's, so one probe for each meets it too. */
  const failing = new Set();
  const checks = [];
  let serial = 0;

  function stepFor(body, items, seen) {
    if (body.text?.format) {
      forms.push(seen);
      const filled = model.fill(body.text.format.name, body.input[0].content);
      return filled.status ? filled : say(JSON.stringify(filled));
    }
    if (body.tools?.[0]?.name === "confirm_setup") {
      checks.push(body);
      const usage = { input: Math.min(Math.ceil(JSON.stringify(body).length / 4), trouble.context) };
      return { ...(trouble.callsNoTool ? say("Hello.") : call("confirm_setup", {})), usage };
    }
    if (items[0].content === PROBE) return failing.delete([...failing].at(-1)) ? httpError(503) : say("OK");
    if (!respond) requests.push(seen);
    // What came of a card needs no script.
    const isOutcome = items.at(-1).content?.startsWith?.('{"approval_outcome"');
    const step = respond?.(items, body) ?? scripts.get(seen.marker)?.shift() ?? (isOutcome ? say("Noted.") : undefined);
    if (!step) throw new Error(`No step is scripted for ${JSON.stringify(items.at(-1))}`);
    failing[step.status >= 500 || step.end ? "add" : "delete"](seen.marker ?? JSON.stringify(items[0]));
    return step;
  }

  function answer(body, items, step, marker) {
    const reply = replyOf(body, step, ++serial);
    const compacts = JSON.stringify(items).length / 4 > body.context_management?.[0].compact_threshold;
    if (compacts)
      reply.output.unshift({ type: "compaction", id: `cmp_${serial}`, encrypted_content: `${marker} ${serial}` });
    if (compatible)
      reply.output = reply.output
        .filter(({ type }) => type !== "reasoning")
        .map((item) => ({ ...item, id: `own_${item.id}` }));
    const all = [...(compacts ? [] : items), ...reply.output];
    if (body.store !== false && !step.end) stored.set(reply.id, all);
    // A conversation may keep the items of a response that was cut off.
    if (body.conversation) stored.set(body.conversation, all);
    return reply;
  }

  async function create(body, response, refuse) {
    check("CreateResponse", body);
    if (compatible && beyondCompatible(body)) return refuse(400, { message: "Bad request" });
    if (trouble.takesNoOutputLimit && body.max_output_tokens)
      return refuse(400, { message: "Unsupported parameter: max_output_tokens" });
    const { previous_response_id: previous, conversation } = body;
    if (previous && !stored.has(previous))
      return refuse(400, { code: "previous_response_not_found", param: "previous_response_id" });
    if (conversation && !stored.has(conversation))
      return refuse(404, { message: `Conversation with id '${conversation}' not found.` });

    const items = [...(stored.get(previous ?? conversation) ?? []), ...body.input];
    const problem = objection(body, items, stored);
    if (problem) violations.push(problem);
    const error = problem ? { message: problem, param: "input" } : misfortune(body, items, trouble);
    if (error) return refuse(error.status ?? 400, { ...error, status: undefined });
    const seen = { marker: MARKER.exec(JSON.stringify(items))?.[0], body, items, at: Date.now(), closed: false };
    response.on("close", () => Object.assign(seen, { closed: true }));
    const step = stepFor(body, items, seen);
    await step.wait;
    if (step.status) return refuse(step.status, step.error, step.headers);
    seen.reply = answer(body, items, step, seen.marker);
    if (body.background) {
      const run = { reply: seen.reply, status: "in_progress" };
      inBackground.set(seen.reply.id, run);
      Promise.resolve(step.beforeEnd?.()).then(
        () => run.status === "in_progress" && Object.assign(run, { status: "completed" }),
      );
    }
    return stream(response, seen.reply, step, check);
  }

  const others = otherEndpoints({
    stored,
    inBackground,
    check,
    complete(body) {
      const step = stepFor(body, body.input, { body });
      return step.status
        ? { status_code: step.status, body: { error: step.error } }
        : { status_code: 200, body: answer(body, body.input, step) };
    },
  });
  const { url, close } = await loopback(violations, async (request, raw, response, bytes) => {
    response.setHeader("x-request-id", "req_1");
    function refuse(status, error, headers) {
      refused.push(error.code ?? error.message);
      sendJson(
        response,
        status,
        { error: { message: "Refused", type: "invalid_request_error", code: null, param: null, ...error } },
        headers,
      );
    }
    if (request.headers.authorization !== `Bearer ${API_KEY}`) return refuse(401, { code: "invalid_api_key" });
    if (`${request.method} ${request.url}` === "POST /v1/responses") return create(JSON.parse(raw), response, refuse);
    return (!compatible && (await others.serve(request, bytes, response))) || refuse(404, { message: "Not found" });
  });

  const model = {
    ...others.state,
    variables: { OPENAI_API_KEY: API_KEY, OPENAI_BASE_URL: `${url}/v1` },
    requests,
    /** The requests for structured output, which `fill` answers. */
    forms,
    /** The bodies of the requests that `doctor` makes. */
    checks,
    fill: () => ({ summary: "Earlier talk.", ids: [], unfinished: [] }),
    /** The code or message of each refusal. */
    refused,
    trouble,
    inBackground,
    close,
    /** Adds steps to a thread's script. The thread is known by the marker in its first message. */
    script(marker, steps) {
      scripts.set(marker, [...(scripts.get(marker) ?? []), ...steps]);
    },
    stored,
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
  return model;
}
