import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { slackManifest } from "#adapters/slack/manifest.js";
import { METHODS } from "../../fakes/slack-api.js";
import { countersign } from "../../support/binary.js";
import { scratchFolder } from "../../support/storage.js";

const source = readdirSync("adapters/slack")
  .map((name) => readFileSync(`adapters/slack/${name}`, "utf8"))
  .join("\n");
const used = (pattern) => [...new Set([...source.matchAll(pattern)].map((match) => match[1]))];

const SUBSCRIPTIONS = { message: ["message.channels", "message.groups", "message.im", "message.mpim"] };
const EVENT_SCOPES = {
  app_mention: "app_mentions:read",
  "message.channels": "channels:history",
  "message.groups": "groups:history",
  "message.im": "im:history",
  "message.mpim": "mpim:history",
};

test("the manifest asks for exactly the events and scopes that the adapter uses", () => {
  const events = used(/app\.event\("(\w+)"/g).flatMap((event) => SUBSCRIPTIONS[event] ?? event);
  const methods = used(/\bweb\.(\w+(?:\.\w+)+)\(/g);
  const scopes = [
    ...methods.flatMap((method) => METHODS[method].slice(1)),
    ...events.flatMap((event) => EVENT_SCOPES[event] ?? []),
    ...(source.includes("app.command(") ? ["commands"] : []),
  ];
  const { settings, oauth_config } = slackManifest({ command: "support", agent: true });
  expect(methods.length).toBeGreaterThan(15);
  expect(new Set(settings.event_subscriptions.bot_events)).toEqual(new Set(events));
  expect(new Set(oauth_config.scopes.bot)).toEqual(new Set(scopes));
});

test("without the agent surface, nothing of it is asked for", () => {
  expect(JSON.stringify(slackManifest({ command: "support", agent: false }))).not.toMatch(/agent|assistant/);
});

test("the command prints the manifest, and on stderr a link that holds the same", async () => {
  const { stdout, stderr } = await countersign({ cwd: scratchFolder(), variables: {} }, [
    "manifest",
    "slack",
    "--http",
    "https://bot.example.com/",
  ]);
  const manifest = JSON.parse(stdout);
  const url = "https://bot.example.com/slack/events";
  expect(manifest).toMatchObject({
    features: { slash_commands: [{ command: "/support", url }] },
    settings: {
      socket_mode_enabled: false,
      interactivity: { request_url: url },
      event_subscriptions: { request_url: url },
    },
  });
  expect(manifest.features.shortcuts[0].name.length).toBeLessThanOrEqual(24);
  expect(JSON.parse(new URL(stderr.match(/https:\S+/)[0]).searchParams.get("manifest_json"))).toEqual(manifest);
});
