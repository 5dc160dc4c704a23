import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { missingFor } from "#app/bot.js";
import { loadSettings } from "#base/config/settings.js";
import { scratchFolder } from "../support/storage.js";

function load(files, variables = {}, missing = undefined) {
  const cwd = scratchFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  return loadSettings({ cwd, variables, actions: ["refund_order", "cancel_order"], warn: expect.fail, missing });
}
const yaml = (text) => load({ "countersign.yaml": text }).config;

function problems(...args) {
  try {
    load(...args);
  } catch (error) {
    return error.message
      .split("\n")
      .slice(1)
      .map((line) => line.trim());
  }
  return [];
}

test.each(["", "# only a comment\n", "model:\naccess:\n  staff:\n"])("%j gives the defaults", (text) => {
  expect(yaml(text)).toEqual(load({}).config);
  expect(yaml(text).approvals).toMatchObject({
    self_confirm_up_to: 100,
    self_confirm_per_day: 500,
    two_approvers_above: 1000,
    expires_after: 86_400_000,
  });
});

test("every problem is reported at once, with its file, line and remedy", () => {
  const files = {
    ".env": "# tokens\nSLACK_BOT_TOKEN=xapp-1-secretvalue\nDATABASE_URL postgres://x\n",
    "countersign.yaml": [
      "aprovals: {}",
      "access:",
      "  staff: [U123]",
      "approvals:",
      "  self_confirm_upto: 5",
      "  expires_after: 24",
      "  tools:",
      "    refund: {needs: approver}",
      "concurrency: 5",
    ].join("\n"),
  };
  const found = problems(files, { PORT: "eighty" });
  expect(found).toEqual([
    expect.stringMatching(/^\.env:3: DATABASE_URL is not read. Write it as DATABASE_URL=value/),
    expect.stringMatching(/^\.env:2: SLACK_BOT_TOKEN must start with xoxb-/),
    expect.stringMatching(/^environment: PORT must be a whole number/),
    'countersign.yaml:1: aprovals is not a setting. Did you mean "approvals"?',
    expect.stringMatching(/^countersign.yaml:3: access.staff\[0\] must be an id with its kind/),
    'countersign.yaml:5: approvals.self_confirm_upto is not a setting. Did you mean "self_confirm_up_to"?',
    expect.stringMatching(/^countersign.yaml:6: approvals.expires_after must be a length of time with its unit/),
    expect.stringMatching(/^countersign.yaml:8: approvals.tools.refund .* Did you mean "refund_order"/),
    'countersign.yaml:9: concurrency is not a setting. Indent "concurrency" under "worker".',
  ]);
  expect(found.join()).not.toContain("secretvalue");
});

test.each([
  ["model:\n\tname: x", /:2: This is not valid YAML/],
  ["limits: {}\nlimits: {}", /:2: This key is set twice/],
  ["instructions: *Always* be brief", /:1: /],
  ["- a list", /:1: The file must hold settings/],
])("%j is refused at its line", (text, message) => {
  expect(() => yaml(text)).toThrow(message);
});

test.each(["$100", "1,000", "1.000", "-5", "ten", "1 000"])(
  "the amount %s is refused rather than misread",
  (amount) => {
    expect(() => yaml(`approvals:\n  two_approvers_above: ${amount}`)).toThrow(
      /:2: approvals.two_approvers_above (must be a plain amount|cannot be negative)/,
    );
  },
);

test("values are understood as people type them", () => {
  const config = yaml(
    'access:\n  approvers: [Slack:u123, "discord-role:1234567890123456789"]\napprovals:\n  expires_after: 2 Hours\n  self_confirm_up_to: "99.50"',
  );
  expect(config.access.approvers).toEqual(["slack:U123", "discord-role:1234567890123456789"]);
  expect(config.approvals).toMatchObject({ expires_after: 7_200_000, self_confirm_up_to: 99.5 });
});

test("real variables win over .env, which may be written as for a shell", () => {
  const { env } = load(
    { ".env": '\ufeffexport PORT=4000\r\nHOST = "0.0.0.0"\r\nOPENAI_API_KEY=\r\n' },
    { PORT: "5000" },
  );
  expect(env).toMatchObject({ PORT: 5000, HOST: "0.0.0.0" });
  expect(env.OPENAI_API_KEY).toBeUndefined();
});

test("a # in a value that is not quoted is refused, and not taken for a comment", () => {
  expect(problems({ ".env": "METRICS_TOKEN=abc#def\nPORT=1 # fine\nZENDESK_CLIENT_ID='a#b'" })).toEqual([
    expect.stringMatching(/^.env:1: METRICS_TOKEN holds a #/),
  ]);
});

test("a long id keeps every digit, quoted or not", () => {
  const config = yaml(
    "access:\n  staff: [discord:1234567890123456789]\nmcp: [{ name: a, command: b, read: [c], args: [1234567890123456789] }]",
  );
  expect([config.access.staff, config.mcp[0].args]).toEqual([["discord:1234567890123456789"], ["1234567890123456789"]]);
  expect(() => yaml("access:\n  staff: [1234567890123456789]")).toThrow(/:2: .*must be an id with its kind/);
});

test("the example .env is valid as it stands", () => {
  expect(problems({ ".env": readFileSync(".env.example", "utf8") })).toEqual([]);
});

test("instructions are given in place or in a file", () => {
  expect(yaml("instructions: Sign off as the Kettle team.").instructions).toBe("Sign off as the Kettle team.");
  expect(load({ "countersign.yaml": "instructions: team.md", "team.md": "Be brief.\n" }).config.instructions).toBe(
    "Be brief.",
  );
  expect(() => yaml("\ninstructions: ./gone.md")).toThrow(/:2: instructions: Cannot read .*gone.md/);
});

test("a missing instructions file is reported along with other problems", () => {
  expect(problems({ "countersign.yaml": "instructions: gone.md\nmodle: {}" })).toHaveLength(2);
});

test("a configuration file that was named but is missing is an error", () => {
  expect(problems({}, { COUNTERSIGN_CONFIG: "other.yaml" })).toEqual([expect.stringContaining("no such file")]);
});

test("start names all that its role lacks, and never falls back on the stand-in", () => {
  const lacking = (role, variables) => problems({}, variables, (given) => missingFor(role, given)).join("\n");
  expect(lacking("all", {})).toMatch(/SLACK_BOT_TOKEN[\s\S]*OPENAI_API_KEY is not set/);
  expect(lacking("ingress", { SLACK_BOT_TOKEN: "xoxb-1" })).toMatch(/SLACK_APP_TOKEN[\s\S]*DATABASE_URL/);
  expect(
    lacking("worker", { SLACK_BOT_TOKEN: "xoxb-1", OPENAI_API_KEY: "k", DATABASE_URL: "postgres://localhost/x" }),
  ).toBe("");
  expect(problems({}, { REDIS_URL: "redis://localhost" })).toEqual([
    expect.stringContaining("together with DATABASE_URL"),
  ]);
});

test.each([
  ["retention:\n  transcripts: 6m", /at least a day. 6m means 6 minutes. For months, write 6 months, or write 180d/],
  ["retention:\n  transcripts: 23h", /at least a day. Write it like 30d, 6 months or 1 year/],
  ["policy:\n  return_window: 1M", /at least a day. 1M means 1 minute. For months, write 1 month/],
  ["digest:\n  since: 3m", /3m means 3 minutes. For months, write 3 months.*write 3min/],
])("%j is refused, since it is shorter than was meant", (text, message) => {
  expect(problems({ "countersign.yaml": text })).toEqual([expect.stringMatching(message)]);
});

test("months and years are read wherever a length of time is, and a digest may still cover an hour", () => {
  const days = (count) => count * 86_400_000;
  expect(
    yaml(
      "retention: { transcripts: 6 months }\npolicy: { return_window: 10y }\napprovals: { expires_after: 1 Year }\ndigest: { since: 1h }",
    ),
  ).toMatchObject({
    retention: { transcripts: days(184) },
    policy: { return_window: days(3653) },
    approvals: { expires_after: days(366) },
    digest: { since: 3_600_000 },
  });
});
