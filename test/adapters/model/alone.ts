// The adapter by itself, with the real client library and no bot around it.
import { onTestFinished } from "vitest";
import { createOpenAiModel } from "#adapters/openai/openai.js";
import { configSchema } from "#base/config/schema.js";
import { fakeOpenAi } from "../../fakes/openai.js";
import { silent } from "../../support/storage.js";

const message = (text) => ({ kind: "message", author: "slack:U1", name: "Ann", text, sentAt: "2026-01-01" });

/** `model` overrides the settings as they are once parsed, so a length of time can be a few milliseconds. */
export async function adapterAlone({ model = {}, hosted, server: options } = {}) {
  const server = await fakeOpenAi(options);
  onTestFinished(() => {
    server.close();
    const violations = server.takeViolations();
    if (violations.length > 0) throw new Error(violations.join("\n"));
  });
  const config = configSchema.parse({ hosted });
  Object.assign(config.model, { provider: "openai", retries: 0, ...model });
  const adapter = createOpenAiModel({ env: server.variables, variables: {}, config }, silent);
  const seen = { text: "", tasks: [], probes: 0 };
  const ignore = async () => {};

  function ask(steps, { before = [], ...more } = {}) {
    server.script("[t1]", steps);
    const recent = [...before, message("hello [t1]")];
    return adapter.respond({
      recent,
      history: async () => recent,
      files: async () => new Map(),
      model: config.model.name,
      person: "slack:U1",
      resumed: false,
      mayCallTools: true,
      allows: () => true,
      signal: new AbortController().signal,
      onText: (delta) => (seen.text += delta),
      onProgress: (task) => seen.tasks.push(`${task.status}: ${task.title}`),
      onStarted: ignore,
      onRetry: ignore,
      onProbe: async () => void seen.probes++,
      ...more,
    });
  }
  return { server, adapter, ask, seen };
}
