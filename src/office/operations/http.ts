import { createHash, timingSafeEqual } from "node:crypto";
import { once } from "node:events";
import { createServer, type ServerResponse } from "node:http";
import { codeOf, rootCause, UserError } from "#base/lib/errors.js";
import { SECOND } from "#base/lib/time.js";
import { LARGEST_BODY, type Listener } from "#ports/chat/platform.js";

interface Options {
  host: string;
  port: number;
  routes: NonNullable<Listener["routes"]>;
  /** What is not up. Empty when the process is ready. It must not reject. */
  waitingFor(): Promise<string[]>;
  /** It must not reject. */
  metrics(): Promise<string>;
  metricsToken: string | undefined;
}

export interface HttpServer {
  port: number;
  close(): Promise<void>;
}

function mayScrape(authorization: string | undefined, token: string | undefined): boolean {
  const digest = (text: string): Buffer => createHash("sha256").update(text).digest();
  return !token || timingSafeEqual(digest(authorization?.replace(/^Bearer /i, "") ?? ""), digest(token));
}

function reply(response: ServerResponse, status: number, text: string): void {
  response
    .writeHead(status, { "content-type": "text/plain; charset=utf-8", "cache-control": "no-store" })
    .end(`${text}\n`);
}

/** The process's one HTTP listener. */
export async function listen({ host, port, routes, waitingFor, metrics, metricsToken }: Options): Promise<HttpServer> {
  const server = createServer(async (request, response) => {
    const path = request.url?.split("?")[0] ?? "";
    const route = request.method === "POST" && Object.hasOwn(routes, path) ? routes[path] : undefined;
    if (Number(request.headers["content-length"]) > LARGEST_BODY) {
      return reply(
        response.setHeader("connection", "close"),
        413,
        "The request body is larger than the limit of 1 MB.",
      );
    }
    if (route) return route(request, response);
    if (path === "/metrics") {
      if (mayScrape(request.headers.authorization, metricsToken))
        return reply(response, 200, (await metrics()).trimEnd());
      return reply(response.setHeader("www-authenticate", "Bearer"), 401, "Send METRICS_TOKEN as a Bearer token.");
    }
    if (path === "/healthz") return reply(response, 200, "ok");
    if (path !== "/readyz") return reply(response, 404, "not found");
    const down = await waitingFor();
    return down.length > 0 ? reply(response, 503, `waiting for: ${down.join(", ")}`) : reply(response, 200, "ready");
  });
  // Longer than a load balancer's usual minute, so that it never sends on a connection that is being closed.
  server.keepAliveTimeout = 75 * SECOND;
  try {
    await once(server.listen({ host, port, backlog: 4096 }), "listening");
  } catch (error) {
    const cause = codeOf(error) === "EADDRINUSE" ? "another program has that port" : rootCause(error).message;
    throw new UserError(`Cannot listen on ${host}:${port}: ${cause}. Set PORT or HOST to something else.`);
  }
  const address = server.address();
  return {
    port: typeof address === "object" && address ? address.port : port,
    async close() {
      const impatience = setTimeout(() => server.closeAllConnections(), 3 * SECOND);
      const idle = setInterval(() => server.closeIdleConnections(), 50);
      await once(server.close(), "close");
      clearTimeout(impatience);
      clearInterval(idle);
    },
  };
}
