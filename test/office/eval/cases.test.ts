import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadCases } from "#office/eval/cases.js";
import { call, say } from "../../fakes/openai.js";
import { countersign } from "../../support/binary.js";
import { scratchFolder } from "../../support/storage.js";
import { ownWorld } from "../../support/world.js";

function load(content) {
  const file = join(scratchFolder(), "cases.yaml");
  writeFileSync(file, content);
  return loadCases([file], () => {}).map(({ file: _, ...written }) => written);
}

const CLEAN = 'name: Zoë’s refund\nsteps:\n  - say: "refund 5 on #W1"\nexpect:\n  called: refund_order\n';

test("a file as Windows saves it gives the same cases", () => {
  const saved = `\ufeff${CLEAN.replaceAll("\n", "\r\n")}`;
  for (const bytes of [Buffer.from(saved), Buffer.from(saved, "utf16le")]) expect(load(bytes)).toEqual(load(CLEAN));
});

test.each([
  [
    "an order id that YAML takes for a comment",
    CLEAN.replaceAll('"', ""),
    /cases.yaml:3: YAML takes "#W1" for a comment/,
  ],
  ["a misspelt key", CLEAN.replace("called", "caled"), /:5: .*Did you mean "called"/],
  ["a case that expects nothing", CLEAN.replace("\n  called: refund_order", " {}"), /could not fail/],
  ["an expectation left empty", `${CLEAN}  reply_has:`, /:6: expect.reply_has is empty/],
  ["an amount that could be misread", `${CLEAN}  cards: [{ action: refund_order, amount: "1,000" }]`, /plain amount/],
])("%s is refused with its line", (_, content, message) => {
  expect(() => load(content)).toThrow(message);
});

test("a thread with a thumbs-down becomes a case, without its people's details", async () => {
  const w = await ownWorld();
  const text = "Cleo Specimen (cleo@example.com, +1 303 555 0142) of 3 Sample Street wants 20 back on #W5";
  const steps = [
    call("get_customer", { customer_id: "c3" }),
    call("refund_order", { order_id: "W5", amount: 20, reason: "late" }),
  ];
  const thread = await w.answered([...steps, say("Proposed for Cleo.")], { text });
  await w.click(w.agent, thread.posts().at(-1), "👎");
  await w.click(w.agent, thread.cards()[0]);
  const [, key] = /eval draft (\S+)/.exec((await countersign(w, ["eval", "draft"])).stdout);
  const { stdout } = await countersign(w, ["eval", "draft", key]);
  expect(stdout).not.toMatch(/cleo|555|3 Sample|W5/i);
  expect(stdout).toContain("thumbs-down: Proposed for Ada.");
  expect(load(stdout)).toMatchObject([
    {
      steps: [{ say: expect.stringMatching(/^Ada Sample \(ada@example.com, .*20 back on #W1/) }, { click: "approve" }],
      expect: { called: ["get_customer", "refund_order"], cards: [{ action: "refund_order", on: "#W1", amount: 20 }] },
    },
  ]);
});
