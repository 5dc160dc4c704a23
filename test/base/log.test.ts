import { DrizzleQueryError } from "drizzle-orm";
import { expect, test } from "vitest";
import { createLogger, withIds } from "#base/lib/log.js";

function capture(secrets = []) {
  const lines = [];
  return { lines, log: createLogger("info", secrets, { write: (line) => lines.push(line) }) };
}

test("secrets are hidden wherever they turn up", () => {
  const { lines, log } = capture(['pass"word1']);
  log.error(
    { err: new Error('bad pass"word1'), url: "wss://x/link?ticket=abc-123" },
    "sent xoxb-12345-abcdefg and sk-proj-abcdefghij",
  );
  expect(lines[0]).not.toMatch(/word1|abcdefg|abc-123/);
  expect(JSON.parse(lines[0]).err.message).toBe("bad [secret]");
});

test("a failed query is logged without its parameters", () => {
  const { lines, log } = capture();
  log.error(
    { err: new DrizzleQueryError("insert into inbox", ["my home address"], new Error("connection lost")) },
    "failed",
  );
  expect(lines[0]).toContain("connection lost");
  expect(lines[0]).not.toContain("home address");
});

test("lines carry the ids of the work that they are about, across awaits", async () => {
  const { lines, log } = capture();
  await withIds({ thread: "t1" }, async () => {
    await Promise.resolve();
    withIds({ approval: "a1" }, () => log.info("inner"));
  });
  log.info("outer");
  expect(JSON.parse(lines[0])).toMatchObject({ thread: "t1", approval: "a1" });
  expect(JSON.parse(lines[1])).not.toHaveProperty("thread");
});
