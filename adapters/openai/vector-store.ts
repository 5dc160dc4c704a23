// A vector store. Each copy's label is in its attributes, so the store itself says what it holds.
import { setTimeout as sleep } from "node:timers/promises";
import { APIError, toFile } from "openai";
import type { VectorStoreFile } from "openai/resources/vector-stores/files";
import { z } from "zod";
import { UserError } from "#base/lib/errors.js";
import { backoff, MINUTE, SECOND } from "#base/lib/time.js";
import { CAUSES } from "#ports/model/causes.js";
import type { Copy, CopyLabel, VectorStore } from "#ports/model/vector-store.js";
import type { Provider } from "./provider.js";

const LONGEST_INDEXING = 5 * MINUTE;
const STATUSES = { in_progress: "indexing", completed: "ready", failed: "failed", cancelled: "failed" } as const;

const attributesSchema = z
  .object({ countersign_document: z.string(), countersign_version: z.string() })
  .transform((given): CopyLabel => ({ document: given.countersign_document, version: given.countersign_version }));

function toCopy({ id, status, last_error }: VectorStoreFile, label: CopyLabel): Copy {
  return { ...label, id, status: STATUSES[status], problem: last_error?.code };
}

function unlessGone(error: unknown): void {
  if (!(error instanceof APIError && error.status === 404)) throw error;
}

export function openVectorStore(provider: Provider, vector_store_id: string): VectorStore {
  const { files, vectorStores } = provider.client;
  const options = { timeout: 4 * provider.config.idle_timeout };

  async function call<T>(work: () => Promise<T>): Promise<T> {
    const result = await provider.withRetries(work, { signal: new AbortController().signal });
    if ("value" in result) return result.value;
    throw new UserError(
      result.status === 404
        ? `The provider has no vector store ${vector_store_id}. Check knowledge.vector_store, and that the key is of its project.`
        : `${CAUSES[result.cause].replace(/\.$/, "")} (${result.summary}).`,
    );
  }

  const deleteFile = (id: string): Promise<unknown> => call(() => files.delete(id, options).catch(unlessGone));

  return {
    id: vector_store_id,
    list: () =>
      call(async () => {
        const copies: Copy[] = [];
        for await (const file of vectorStores.files.list(vector_store_id, { limit: 100 }, options)) {
          const label = attributesSchema.safeParse(file.attributes).data;
          if (label) copies.push(toCopy(file, label));
        }
        return copies;
      }),
    async add(label, name, markdown) {
      // The provider tells the format by the name, which is also what a citation shows.
      const file = await toFile(Buffer.from(markdown), /\.md$/.test(name) ? name : `${name}.md`);
      const { id: file_id } = await call(() => files.create({ file, purpose: "assistants" }, options));
      const attributes = { countersign_document: label.document, countersign_version: label.version };
      try {
        return toCopy(
          await call(() => vectorStores.files.create(vector_store_id, { file_id, attributes }, options)),
          label,
        );
      } catch (error) {
        // No later run would find a file that is in no store.
        await deleteFile(file_id).catch(() =>
          provider.log.warn({ file_id }, "an uploaded file is left at the provider"),
        );
        throw error;
      }
    },
    async settle(given) {
      const deadline = Date.now() + LONGEST_INDEXING;
      let copy = given;
      for (let looks = 1; copy.status === "indexing" && Date.now() < deadline; looks++) {
        await sleep(backoff(looks, SECOND / 10, 5 * SECOND));
        copy = toCopy(await call(() => vectorStores.files.retrieve(given.id, { vector_store_id }, options)), given);
      }
      return copy;
    },
    /** The file goes first, since a later run can find what is left only by its entry in the store. */
    async remove({ id }) {
      await deleteFile(id);
      await call(() => vectorStores.files.delete(id, { vector_store_id }, options).catch(unlessGone));
    },
  };
}
