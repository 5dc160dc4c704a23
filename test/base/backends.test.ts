import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadSettings } from "#base/config/settings.js";
import { ACTION_NAMES } from "#tools/actions/names.js";
import { scratchFolder } from "../support/storage.js";

function load(yaml, variables = {}, usesBackends = true) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "countersign.yaml"), yaml);
  return loadSettings({ cwd, variables, actions: ACTION_NAMES, warn: expect.fail, usesBackends });
}

const server = (fields) => `mcp:\n  - name: crm\n${fields.map((field) => `    ${field}\n`).join("")}`;

test.each([
  [
    "backends:\n  commerce: Shopify",
    /:2: .*SHOPIFY_SHOP and SHOPIFY_CLIENT_ID and SHOPIFY_CLIENT_SECRET, or else SHOPIFY_SHOP and SHOPIFY_ACCESS_TOKEN/,
  ],
  ["backends:\n  email: smtp\n  tickets: zendesk", /2 problems.*ZENDESK_SUBDOMAIN.*SMTP_URL and EMAIL_FROM/s],
  ["backends:\n  commerce: magento", /must be one of: store, shopify, stripe/],
  [server(["read: [a]"]), /needs either command or url/],
  [server(["command: node"]), /offers no tool/],
  [server(["command: node", "read: [a]", "approve: [a]"]), /:4: mcp\[0\].read lists "a", and so does approve/],
  [server(["command: node", "aprove: [a]"]), /Did you mean "approve"/],
  [server(["command: node", "read: [a]", "tools: [a]"]), /mcp.0.tools is not a setting. Did you mean/],
  [server([`url: $\{CRM_URL}`, "read: [a]"]), /uses \$\{CRM_URL\}. Set it/],
  [`${server(["command: node", "approve: [merge]"])}approvals:\n  tools:\n    merge: {}`, /Did you mean "crm_merge"/],
  ["approvals:\n  self_confirm_up_to: { USD: 100, EUR: 90 }", /self_confirm_per_day has no amount in EUR/],
  ["approvals:\n  self_confirm_up_to: { EURO: 90 }", /EURO is not a currency code/],
])("%j is refused with its cause", (yaml, cause) => {
  expect(() => load(yaml)).toThrow(cause);
});

test("a command that runs no tool needs no credentials", () => {
  expect(load("backends:\n  commerce: stripe", {}, false).config.backends.commerce).toBe("stripe");
});

test("a shop is named in any of the usual ways, and never as another host", () => {
  for (const SHOPIFY_SHOP of ["My-Shop", "my-shop.myshopify.com", "https://my-shop.myshopify.com/admin"])
    expect(load("", { SHOPIFY_SHOP }).env.SHOPIFY_SHOP).toBe("my-shop.myshopify.com");
  for (const SHOPIFY_SHOP of ["example.com", "a.myshopify.com.example.com", "a.myshopify.com@example.com"])
    expect(() => load("", { SHOPIFY_SHOP })).toThrow("must be written like your-shop");
  expect(() => load("", { STRIPE_SECRET_KEY: "pk_live_123" })).toThrow("publishable key");
});
