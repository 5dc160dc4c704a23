// Deletes what the provider has stored.
import { APIError } from "openai";
import type { Discarded, StoredAtProvider } from "#ports/model/model.js";
import type { Provider } from "./provider.js";

const unlessGone = (error: unknown): "not_found" | Promise<never> =>
  error instanceof APIError && error.status === 404 ? "not_found" : Promise.reject(error);

export async function discard(
  provider: Provider,
  { kind, id }: StoredAtProvider,
  signal: AbortSignal,
): Promise<Discarded> {
  const { responses, conversations } = provider.client;
  const options = { signal, timeout: provider.config.idle_timeout };

  /** Deleting a conversation leaves its items. */
  async function deleteConversation(): Promise<void> {
    const items: string[] = [];
    for await (const item of conversations.items.list(id, { limit: 100 }, options)) if (item.id) items.push(item.id);
    for (const item of items)
      await conversations.items.delete(item, { conversation_id: id }, options).catch(unlessGone);
    await conversations.delete(id, options);
  }

  const deleting = (): Promise<Discarded> =>
    (kind === "response" ? responses.delete(id, options) : deleteConversation()).then(() => "deleted", unlessGone);
  const result = await provider.withRetries(deleting, { signal });
  return "value" in result ? result.value : "failed";
}
