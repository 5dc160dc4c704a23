// OpenAI's /embeddings, with its limits. A text's vector counts the topics that it mentions.
import { loopback, sendJson } from "./server.js";

const TOPICS = [/parcel|package|shipping/gi, /refund|money|reimburs/gi, /warranty|guarantee/gi];

export async function fakeEmbeddings() {
  const fake = { violations: [], requests: [], failures: [] };
  const server = await loopback(fake.violations, (request, body, response) => {
    const { model, input, encoding_format } = JSON.parse(body);
    fake.requests.push({ model, input });
    const failure = fake.failures.shift();
    if (failure === "hang") return;
    if (failure) return sendJson(response, failure, { error: { message: "No." } });
    // At worst, a token is a byte.
    const tokens = input.map((text) => Buffer.byteLength(text));
    const total = tokens.reduce((a, b) => a + b, 0);
    if (request.url !== "/v1/embeddings" || encoding_format !== "float") throw new Error(`Unexpected ${request.url}`);
    if (input.length > 2048 || total > 300_000 || tokens.some((count) => count === 0 || count > 8192))
      throw new Error("A request was past the API's limits");
    const data = input.map((text, index) => ({
      index,
      embedding: TOPICS.map((topic) => text.match(topic)?.length ?? 0),
    }));
    sendJson(response, 200, { model, data: data.reverse(), usage: { prompt_tokens: total, total_tokens: total } });
  });
  return Object.assign(fake, { url: `${server.url}/v1`, close: server.close });
}
