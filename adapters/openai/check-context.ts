// Whether a server holds a thread beside the instructions and tools. Ollama cuts what does not fit, and gives no error.
import type { ResponseCreateParamsBase, ResponseInputItem } from "openai/resources/responses/responses";
import { SECOND, withTimeout } from "#base/lib/time.js";
import { type Finding, fail, note } from "#ports/checks/finding.js";
import { FEWEST_OUTPUT_TOKENS } from "#ports/model/model.js";
import { diagnose } from "./failures.js";
import { userMessage } from "./input.js";
import type { Provider } from "./provider.js";
import { streamResponse } from "./stream.js";

/** A few rounds with orders in them. A whole thread would take a local model minutes to read. */
const MOST_WORDS = 8000;
/** Ten words, each of which is a token in any vocabulary. */
const SENTENCE = "the box was sent to the shop in the morning ";
const WORDS_IN_A_MESSAGE = 1000;
/** The instructions alone are longer, so a lower count is no count of them. */
const LEAST_COUNT = 500;
const PATIENCE = 45 * SECOND;

export const CONTEXT_REMEDY =
  "Give the model a context of at least 32,768 tokens: OLLAMA_CONTEXT_LENGTH for Ollama, --ctx-size for llama.cpp, --max-model-len for vLLM.";

/** `counted` is the server's count of tokens in `params`. It must rise by as many as are added. */
export async function* checkContext(
  { client, config }: Provider,
  params: ResponseCreateParamsBase & { input: ResponseInputItem[] },
  counted: number,
  signal: AbortSignal,
): AsyncGenerator<Finding> {
  if (counted === 0) yield note("The server does not count tokens, so it cannot be seen whether it cuts long threads.");
  if (counted < LEAST_COUNT) return;
  const messages = Math.floor(Math.min(MOST_WORDS, config.compact_at ?? MOST_WORDS) / WORDS_IN_A_MESSAGE);
  const added = messages * WORDS_IN_A_MESSAGE;
  const thread = Array.from({ length: messages }, () => userMessage(SENTENCE.repeat(WORDS_IN_A_MESSAGE / 10)));
  const longer = { ...params, input: [...thread, ...params.input], max_output_tokens: FEWEST_OUTPUT_TOKENS };
  const sent = `the instructions and tools and a thread of ${added.toLocaleString("en")} tokens`;
  try {
    const { usage } = await withTimeout(
      PATIENCE,
      (own) => streamResponse(client, longer, PATIENCE, { signal: own }),
      signal,
    );
    const read = usage?.input_tokens ?? 0;
    if (read > 0 && read < counted + 0.9 * added)
      yield fail(
        `The server cuts long requests without saying so: it read only ${read.toLocaleString("en")} tokens of ${sent}. ${CONTEXT_REMEDY}`,
      );
  } catch (error) {
    signal.throwIfAborted();
    const { cause, summary } = diagnose(error);
    yield cause === "too_long"
      ? fail(`The server has no room for ${sent}. ${CONTEXT_REMEDY}`)
      : note(`The server did not answer a longer request (${summary}), so its context is not checked.`);
  }
}
