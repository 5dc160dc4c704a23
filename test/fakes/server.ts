import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";

/** An HTTP server on a free loopback port. What `handle` throws is kept in `violations`, which fails the test. */
export async function loopback(violations, handle) {
  const server = createServer(async (request, response) => {
    const body = await buffer(request).catch(() => undefined);
    if (body === undefined) return;
    try {
      await handle(request, body.toString(), response, body);
    } catch (error) {
      violations.push(error.stack);
      response.destroy();
    }
  });
  server.keepAliveTimeout = 300_000;
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    server,
    url: `http://127.0.0.1:${server.address().port}`,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}

export function sendJson(response, status, body, headers = {}) {
  response.writeHead(status, { "content-type": "application/json", ...headers });
  response.end(JSON.stringify(body));
}

/** Every object within a value, itself included. */
export function objectsIn(value) {
  if (typeof value !== "object" || value === null) return [];
  return [...(Array.isArray(value) ? [] : [value]), ...Object.values(value).flatMap(objectsIn)];
}

export const formIn = (request, bytes) =>
  new Response(bytes, { headers: { "content-type": request.headers["content-type"] } }).formData();
