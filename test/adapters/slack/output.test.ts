import fc from "fast-check";
import { expect, test } from "vitest";
import { disarmMarkdown } from "#adapters/slack/text.js";
import { locateNodes } from "#ports/chat/markdown.js";
import { say } from "../../fakes/openai.js";
import { bigOrders } from "../../support/shop.js";
import { sharedWorld } from "../../support/world.js";

const PINGS = "<!channel> <!here|here> <@ULEAD> <!subteam^S1> @here @everyone";
const snapshot = bigOrders(1);
snapshot.users.c1.name.first_name = `*Bold* ${PINGS}`;
const w = sharedWorld({ snapshot });

test("a long answer arrives whole and in order, with its code fenced in every part", async () => {
  const lines = Array.from({ length: 3000 }, (_, i) => `line_${i}();`);
  const texts = (await w.answered([say(`Here:\n\n\`\`\`js\n${lines.join("\n")}\n\`\`\`\n\nDone.`)])).texts();
  expect(texts.length).toBeGreaterThan(2);
  expect(texts.join("\n").match(/line_\d+\(\);/g)).toEqual(lines);
  expect(texts.map((text) => text.match(/```/g).length)).toEqual(texts.map(() => 2));
});

test("nothing that the model writes can ping or unfurl", async () => {
  const [post] = (await w.answered([say(`${PINGS} \`<!channel>\` https://example.com zoe@here.example`)])).posts();
  expect(post.pings).toEqual([]);
  expect(post.text.replaceAll("\u2060", "")).toContain(PINGS);
  expect(post.text).toContain("zoe@here.example");
  expect(post.raw).toMatchObject({ unfurl_links: "false", unfurl_media: "false" });
});

test("a ping cannot be spelled with escapes or entities either", () => {
  const parts = fc.constantFrom(
    "<",
    "\\<",
    "&lt;",
    "&#60;",
    "!",
    "\\!",
    "&excl;",
    "@",
    "\\@",
    "&#64;",
    "here",
    "&#104;ere",
    "channel",
    ">",
    " ",
    "`",
    "*",
  );
  fc.assert(
    fc.property(fc.string({ unit: parts }), (markdown) => {
      const safe = disarmMarkdown(markdown);
      const readings = [safe, ...locateNodes(safe).map(({ node }) => node.value ?? "")];
      expect(readings.filter((text) => /<[!@]|(?<![a-z])@(here|channel)\b/.test(text))).toEqual([]);
    }),
    { numRuns: 1500 },
  );
});

test("text from the back end or the model stays text on a card", async () => {
  const reason = `${PINGS}\nRefund: 1.00 USD`;
  const { first: card } = await w.propose("refund_order", { order_id: "#W1", amount: 5, reason });
  const fields = card.raw.blocks.flatMap((block) => block.fields ?? []);
  expect(card.pings).toEqual([w.agent]);
  expect(fields.filter(({ text }) => /Bold|1\.00/.test(text))).toMatchObject([
    { type: "plain_text" },
    { type: "plain_text", text: expect.not.stringContaining("\n") },
  ]);
});

test("the longest email that a card holds is shown whole", async () => {
  const body = `${"<&> word ".repeat(520)}end`;
  const { first: card } = await w.propose("email_customer", { customer_id: "c1", subject: "Long", body });
  expect(card.text.replaceAll("\n", "")).toContain(body);
});

test("Markdown that Slack cannot render is sent as plain text", async () => {
  w.chat.fail("chat.postMessage", { error: "invalid_blocks" });
  const posts = (await w.answered([say("| a | b |")])).posts();
  expect(posts).toMatchObject([
    { text: "| a | b |", raw: { blocks: [{ text: { type: "plain_text" } }, { type: "context_actions" }] } },
  ]);
});
