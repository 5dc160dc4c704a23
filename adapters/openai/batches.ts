// Forms through the Batch API.
import { APIError, toFile } from "openai";
import { z } from "zod";
import type { Batches, BatchState, Filled, Form, SafetyStop } from "#ports/model/model.js";
import { diagnose } from "./failures.js";
import { filledFrom, formRequest } from "./forms.js";
import { finishedSchema } from "./output.js";
import type { Provider } from "./provider.js";

const ENDPOINT = "/v1/responses";
const ENDED = ["completed", "failed", "expired", "cancelled"];
const lineSchema = z.object({
  custom_id: z.string(),
  response: z.object({ status_code: z.literal(200), body: finishedSchema }),
});

const errorSchema = z.looseObject({}).nullish();
const failedLineSchema = z.object({
  custom_id: z.string(),
  response: z.object({ status_code: z.number(), body: z.object({ error: errorSchema }) }).nullish(),
  error: errorSchema,
});

function stopsIn(lines: readonly unknown[]): Map<string, SafetyStop> {
  const stops = new Map<string, SafetyStop>();
  for (const { custom_id, response, error } of lines.flatMap((line) => failedLineSchema.safeParse(line).data ?? [])) {
    const said = error ?? response?.body.error;
    const stop = said && diagnose(new APIError(response?.status_code, said, undefined, undefined)).stop;
    if (stop) stops.set(custom_id, stop);
  }
  return stops;
}

export function createBatches(provider: Provider, model: string): Batches {
  const { client } = provider;

  async function linesOf(fileId: string | undefined): Promise<unknown[]> {
    const text = fileId ? await (await client.files.content(fileId)).text() : "";
    return text.split("\n").flatMap((line) => (line.trim() ? [JSON.parse(line)] : []));
  }

  async function look<Value>(form: Form<Value>, batchId: string): Promise<BatchState<Value>> {
    const {
      status,
      request_counts: counts,
      output_file_id,
      error_file_id,
      errors,
    } = await client.batches.retrieve(batchId);
    if (!ENDED.includes(status))
      return { kind: "running", done: (counts?.completed ?? 0) + (counts?.failed ?? 0), total: counts?.total ?? 0 };
    const lines = [...(await linesOf(output_file_id)), ...(await linesOf(error_file_id))];
    const filled = new Map<string, Filled<Value>>();
    for (const { custom_id, response } of lines.flatMap((line) => lineSchema.safeParse(line).data ?? [])) {
      const { usage, ...rest } = filledFrom(form, response.body, model);
      filled.set(custom_id, { ...rest, usage: { ...usage, batched: true } });
    }
    const codes = errors?.data?.map(({ code }) => code).join(", ");
    const problem = status === "completed" ? undefined : `the batch ended as ${status}${codes ? ` (${codes})` : ""}`;
    return { kind: "ended", filled, stopped: stopsIn(lines), problem };
  }

  return {
    async upload(form, texts) {
      const lines = [...texts].map(([custom_id, text]) =>
        JSON.stringify({ custom_id, method: "POST", url: ENDPOINT, body: formRequest(provider, model, form, text) }),
      );
      const file = await toFile(Buffer.from(`${lines.join("\n")}\n`), "digest.jsonl");
      // It holds the threads' text, so the provider is not to keep it for longer than the batch can take.
      const expires_after = { anchor: "created_at", seconds: 3 * 24 * 3600 } as const;
      return (await client.files.create({ file, purpose: "batch", expires_after })).id;
    },
    async start(input_file_id, again) {
      const earlier = again
        ? (await client.batches.list({ limit: 100 })).data.find((batch) => batch.input_file_id === input_file_id)
        : undefined;
      try {
        return (
          earlier ?? (await client.batches.create({ input_file_id, endpoint: ENDPOINT, completion_window: "24h" }))
        ).id;
      } catch (error) {
        if (again && error instanceof APIError && [400, 404].includes(error.status)) return undefined;
        throw error;
      }
    },
    async clear(batchId) {
      try {
        const { input_file_id, output_file_id, error_file_id } = await client.batches.retrieve(batchId);
        for (const id of [output_file_id, error_file_id, input_file_id]) if (id) await client.files.delete(id);
      } catch (err) {
        provider.log.warn({ err }, "could not delete a batch's files");
      }
    },
    look: (form, batchId) =>
      look(form, batchId).catch((error: unknown) =>
        error instanceof APIError && error.status === 404
          ? { kind: "ended", filled: new Map(), problem: "the provider no longer has the batch" }
          : Promise.reject(error),
      ),
  };
}
