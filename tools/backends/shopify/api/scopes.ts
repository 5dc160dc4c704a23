// Whether the app has been given what the tools need.
import { z } from "zod";
import { type Finding, fail, note, ok } from "#ports/checks/finding.js";
import type { Admin, Document } from "./client.js";

export const GRANTED_SCOPES: Document<string[]> = {
  text: "query GrantedScopes { currentAppInstallation { accessScopes { handle } } }",
  data: z
    .object({ currentAppInstallation: z.object({ accessScopes: z.array(z.object({ handle: z.string() })) }) })
    .transform(({ currentAppInstallation }) => currentAppInstallation.accessScopes.map(({ handle }) => handle)),
};

const NEEDED = ["write_orders", "read_returns", "read_customers", "read_products"];
/** With what does not work without each. */
const WANTED = {
  write_returns: "returns and exchanges",
  write_order_edits: "change_order_items",
  write_customers: "change_customer_address",
  read_all_orders: "orders older than 60 days",
};

export async function* checkScopes(admin: Admin): AsyncGenerator<Finding> {
  const granted = await admin.read(GRANTED_SCOPES, {});
  const has = (scope: string): boolean => granted.includes(scope) || granted.includes(scope.replace("read_", "write_"));
  const missing = NEEDED.filter((scope) => !has(scope));
  yield missing.length > 0
    ? fail(`The app lacks ${missing.join(", ")}. Add them in the Dev Dashboard, and approve the change in the shop.`)
    : ok("The app is installed, and has the scopes that it needs.");
  for (const [scope, use] of Object.entries(WANTED)) if (!has(scope)) yield note(`Without ${scope}, ${use} will fail.`);
}
