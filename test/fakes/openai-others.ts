// The rest of OpenAI's API that the bot uses: conversations, background responses, containers, audio, files and batches.
import { vectorStoreRoutes } from "./openai-vector-stores.js";
import { formIn, sendJson } from "./server.js";

/** What a route gives when it has written the response itself. */
const ANSWERED = Symbol("answered");

export function otherEndpoints({ stored, inBackground, check, complete }) {
  const [files, batches, containerFiles, heard] = [new Map(), [], new Map(), []];
  const batching = { held: false, loseReply: false, looks: 0, refuse: false, fail: false };
  const polling = { failures: 0 };
  /** By model: its last day, or false if there is none such. */
  const shutdowns = new Map();
  let serial = 0;
  const checked = (name, value) => check(name, value) ?? value;

  function batchView({ lines, ...batch }) {
    const completed = batching.held ? 0 : lines.length;
    const ended = batching.held
      ? { status: "in_progress" }
      : batching.fail
        ? { status: "failed", errors: { data: [{ code: "token_limit_exceeded" }] } }
        : { status: "completed", output_file_id: `${batch.id}-output` };
    return checked("Batch", { ...batch, ...ended, request_counts: { total: lines.length, completed, failed: 0 } });
  }

  function runView(id, cancel) {
    const run = inBackground.get(id);
    if (cancel && run?.status === "in_progress") run.status = "cancelled";
    return (
      run &&
      checked("Response", run.status === "completed" ? run.reply : { ...run.reply, status: run.status, output: [] })
    );
  }

  const vectorStores = vectorStoreRoutes({ files, checked });
  const routes = {
    ...vectorStores.routes,
    "POST conversations"() {
      const id = `conv_${++serial}`;
      stored.set(id, []);
      return checked("ConversationResource", { id, object: "conversation", created_at: 0, metadata: {} });
    },
    "DELETE responses/:id": ({ id }) => stored.delete(id) && { id, object: "response", deleted: true },
    "GET conversations/:id/items": ({ id }) =>
      stored.has(id) && { object: "list", data: stored.get(id).map((_, i) => ({ id: `item_${i}` })), has_more: false },
    "DELETE conversations/:id/items/:id": ({ ids: [id] }) => stored.get(id).pop() && { id },
    "DELETE conversations/:id"({ id }) {
      if (stored.get(id).length > 0) throw new Error("A conversation was deleted, which leaves its items behind");
      return stored.delete(id) && { id, object: "conversation.deleted", deleted: true };
    },
    "GET responses/:id"({ id, response }) {
      if (polling.failures-- > 0) response.destroy();
      return runView(id);
    },
    "POST responses/:id/cancel": ({ id }) => runView(id, true),
    "GET containers/:id/files/:id/content": ({ id }) => containerFiles.get(id),
    async "POST audio/transcriptions"({ form, response }) {
      const file = (await form()).get("file");
      heard.push(file.name);
      const text = /says: (.*)/.exec(await file.text())[1];
      if (!text.startsWith("rude")) return checked("CreateTranscriptionResponseJson", { text });
      sendJson(response, 400, { error: { code: "content_filter", message: "Filtered.", param: null } });
      return ANSWERED;
    },
    async "POST files"({ form }) {
      const given = await form();
      const id = `file_${++serial}`;
      files.set(id, await given.get("file").text());
      return checked("OpenAIFile", {
        id,
        object: "file",
        bytes: 1,
        created_at: 0,
        filename: "x",
        purpose: given.get("purpose"),
        status: "processed",
      });
    },
    "DELETE files/:id": ({ id }) => files.delete(id) && { id, object: "file", deleted: true },
    "GET files/:id/content": ({ id }) => Buffer.from(files.get(id)),
    "POST batches"({ bytes, response }) {
      const { input_file_id, ...body } = JSON.parse(bytes);
      if (batching.refuse || !files.has(input_file_id)) return undefined;
      const lines = files
        .get(input_file_id)
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line));
      const id = `batch_${++serial}`;
      const results = lines.map(({ custom_id, url, body: request }) => {
        if (url !== body.endpoint || request.stream)
          throw new Error("A batch's line must match its endpoint, and not stream");
        const response = complete(checked("CreateResponse", request));
        if (response.status_code === 200) check("Response", response.body);
        return { custom_id, response };
      });
      const asFile = (some) =>
        `${some
          .map((line) => JSON.stringify(line))
          .toReversed()
          .join("\n")}\n`;
      const failed = results.filter(({ response }) => response.status_code !== 200);
      files.set(`${id}-output`, asFile(results.filter((line) => !failed.includes(line))));
      const error_file_id = failed.length > 0 ? `${id}-errors` : undefined;
      if (error_file_id) files.set(error_file_id, asFile(failed));
      batches.push({ ...body, id, error_file_id, object: "batch", input_file_id, created_at: 0, lines });
      if (batching.loseReply) response.destroy();
      return batchView(batches.at(-1));
    },
    "GET batches": () => ({ object: "list", data: batches.map(batchView), has_more: false }),
    "GET batches/:id": ({ id }) => ++batching.looks && batchView(batches.find((batch) => batch.id === id)),
  };

  return {
    state: { batches, batching, polling, files, shutdowns, containerFiles, heard, vectorStore: vectorStores.store },
    /** Gives false for what does not exist. */
    async serve(request, bytes, response) {
      const path = request.url.replace(/^\/v1\/|\?.*/g, "");
      const ID = /(?<=\/)[a-z]+_[\w-]+/g;
      if (path.startsWith("models/")) {
        const id = path.slice("models/".length);
        if (shutdowns.get(id) === false) return false;
        return !sendJson(response, 200, {
          id,
          object: "model",
          created: 0,
          owned_by: "system",
          shutdown_date: shutdowns.get(id),
        });
      }
      if (vectorStores.store.fails(request.method, path))
        return !sendJson(response, 500, { error: { type: "server_error" } });
      const route = routes[`${request.method} ${path.replace(ID, ":id")}`];
      if (!route) throw new Error(`Not served: ${request.method} ${request.url}`);
      const found = await route({
        ids: path.match(ID),
        id: path.match(ID)?.at(-1),
        query: new URLSearchParams(request.url.split("?")[1]),
        bytes,
        response,
        form: () => formIn(request, bytes),
      });
      if (Buffer.isBuffer(found)) response.end(found);
      else if (found && found !== ANSWERED) sendJson(response, 200, found);
      return Boolean(found);
    },
  };
}
