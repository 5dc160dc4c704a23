// The files and images that hosted tools have made. A container dies after 20 idle minutes, so they are fetched at once.
import { z } from "zod";
import { LARGEST_UPLOAD, readAtMost } from "#base/lib/file-content.js";
import type { Answered } from "#ports/model/model.js";
import { annotationsIn, type Finished } from "./output.js";
import type { Provider } from "./provider.js";

const MOST = 10;

const imageSchema = z.object({
  type: z.literal("image_generation_call"),
  result: z.string(),
  output_format: z.string().nullish(),
});
const runSchema = z.object({
  type: z.literal("code_interpreter_call"),
  outputs: z.array(z.object({ url: z.string().optional() })),
});

export async function filesMadeIn(
  provider: Provider,
  { output }: Finished,
  signal: AbortSignal,
): Promise<Answered["made"]> {
  const cited = annotationsIn(output).filter((each) => each.type === "container_file_citation");
  const fetched = [...new Map(cited.map((each) => [each.file_id, each])).values()]
    .slice(0, MOST)
    .map(async ({ container_id, file_id, filename: name }): Promise<Answered["made"][number]> => {
      const options = { signal, timeout: provider.config.idle_timeout };
      const read = async (): Promise<Buffer | undefined> =>
        readAtMost(
          await provider.client.containers.files.content.retrieve(file_id, { container_id }, options),
          LARGEST_UPLOAD,
        );
      const result = await provider.withRetries(read, { signal });
      return "value" in result && result.value ? { name, bytes: result.value } : { name };
    });
  const images = output.flatMap((item) => imageSchema.safeParse(item).data ?? []);
  // A chart that was only displayed comes inside the call's own output, and is cited as well only at times.
  const charts = cited.some(({ filename }) => /\.(png|jpe?g)$/i.test(filename))
    ? []
    : output
        .flatMap((item) => runSchema.safeParse(item).data?.outputs ?? [])
        .flatMap(({ url = "" }) => /^data:image\/png;base64,(.+)$/s.exec(url)?.[1] ?? []);
  return [
    ...(await Promise.all(fetched)),
    ...charts.map((base64, i) => ({ name: `chart-${i + 1}.png`, bytes: Buffer.from(base64, "base64") })),
    ...images.map(({ result, output_format }, i) => ({
      name: `image-${i + 1}.${output_format ?? "png"}`,
      bytes: Buffer.from(result, "base64"),
    })),
  ];
}
