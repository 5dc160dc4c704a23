// What can go wrong between the bot and a vendor.
import { sendJson } from "./server.js";

/**
 * A test plans a fault for the next requests whose name matches:
 * - "lost": the vendor acts, and the connection is cut
 * - "silent": it acts, and never answers
 * - "stuck": it neither acts nor answers
 * - a number: it answers with that status, and does not act
 */
export function faults() {
  const planned = [];
  const seen = [];
  return {
    /** The name of every request so far. */
    seen,
    count: (pattern) => seen.filter((name) => pattern.test(name)).length,
    fail: (pattern, kind, times = 1) => planned.push(...Array.from({ length: times }, () => ({ pattern, kind }))),
    mend: () => planned.splice(0),
    /** `act` gives the status and the body. A kind that is not known here is passed to it. */
    async serve(name, response, act) {
      seen.push(name);
      const index = planned.findIndex(({ pattern }) => pattern.test(name));
      const kind = index < 0 ? undefined : planned.splice(index, 1)[0].kind;
      if (kind === "stuck") return;
      if (typeof kind === "number")
        return sendJson(response, kind, { error: { message: `Status ${kind}` } }, { "retry-after": "0" });
      const [status, body] = await act(kind);
      if (kind === "lost") response.destroy();
      else if (kind !== "silent") sendJson(response, status, body);
    },
  };
}

/** Tokens from the client credentials grant. */
export function grants(secret, expires_in) {
  const valid = new Set();
  let serial = 0;
  return {
    valid,
    expireTokens: () => valid.clear(),
    grant({ grant_type, client_id, client_secret }) {
      if (grant_type !== "client_credentials" || client_id !== "the-client" || client_secret !== secret)
        return [400, { error: "invalid_client" }];
      const access_token = `token-${++serial}`;
      valid.add(access_token);
      return [200, { access_token, expires_in }];
    },
  };
}
