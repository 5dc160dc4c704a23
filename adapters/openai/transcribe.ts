import { toFile } from "openai";
import { z } from "zod";
import type { FileContent } from "#base/lib/file-content.js";
import { storable } from "#base/lib/text.js";
import { type Model, noTokens } from "#ports/model/model.js";
import { toFailure } from "./failures.js";
import type { Provider } from "./provider.js";

const transcriptSchema = z.object({
  text: z.string(),
  usage: z.object({ input_tokens: z.int(), output_tokens: z.int() }).catch({ input_tokens: 0, output_tokens: 0 }),
});

/** The provider tells the format by the file's name. */
export async function transcribe(
  provider: Provider,
  { name, bytes }: FileContent,
  signal: AbortSignal,
): ReturnType<Model["transcribe"]> {
  const { transcription: model, idle_timeout } = provider.config;
  if (!provider.has("transcription", model)) return { kind: "failure", cause: "model" };
  const send = async (): Promise<unknown> =>
    provider.client.audio.transcriptions.create(
      { model, file: await toFile(bytes, name) },
      { signal, timeout: 4 * idle_timeout },
    );
  const result = await provider.withRetries(async () => transcriptSchema.parse(await send()), { signal });
  if ("value" in result) {
    const { text, usage } = result.value;
    return {
      kind: "words",
      text: storable(text),
      usage: { ...noTokens(model), inputTokens: usage.input_tokens, outputTokens: usage.output_tokens },
    };
  }
  if (result.stop) return toFailure(result);
  const lacking = result.cause === "model" || result.status === 404;
  if (lacking) provider.switchOff(["transcription"], model);
  return { kind: "failure", cause: lacking ? "model" : result.cause };
}
