import fc from "fast-check";
import { expect, test } from "vitest";
import { maskCards, maskedJson } from "#base/lib/card-numbers.js";

// The card numbers here are the issuers' published test numbers.
test.each([
  ["4242424242424242", "[card ending 4242]"],
  ["it is 4111 1111 1111 1111.", "it is [card ending 1111]."],
  ["5555-5555-5555-4444 12/26 123", "[card ending 4444] 12/26 123"],
  ["order 1001 3782 822463 10005", "order 1001 [card ending 0005]"],
  ["6011\u00a01111\u00a01111\u00a01117 2223003122003222", "[card ending 1117] [card ending 3222]"],
  ["カード４２４２４２４２４２４２４２４２です", "カード[card ending 4242]です"],
  ["3056 930902 5904\n3566002020360505", "[card ending 5904]\n[card ending 0505]"],
  ["4111/1111/1111/1111 and \\n4111_1111_1111_1111 1228", "[card ending 1111] and \\n[card ending 1111] 1228"],
  ["card no4111111111111111", "card no[card ending 1111]"],
  ["card:\n41111111\n11111111", "card:\n[card ending 1111]"],
  ["her visa is 4222222222222", "her visa is [card ending 2222]"],
])("%j is masked", (text, masked) => {
  expect(maskCards(text)).toBe(masked);
});

test.each([
  ["a wrong check digit", "4242424242424241"],
  ["no issuer's prefix", "1234567812345670"],
  ["an order's number", "#W2378156 and gid://shopify/Order/4222222222222"],
  ["a tracking number of UPS", "1Z4242424242424242"],
  ["one of the US Postal Service", "9400 4242 4242 4242 4242 12"],
  ["a list of orders", "check orders 4902 4904 4907 4909, and\n4111\n1111\n1111\n1111"],
  ["two numbers side by side", "41111111 11111111 and 4111111111111 - 111.00"],
  ["what is called a tracking number", "tracking number: 4111111111111111"],
  ["a longer number", "42424242424242420000"],
  ["a telephone number and dates", "+42 42 42 42 42 42 42 42, 2026-03-01 2026-03-02"],
])("%s survives", (_, text) => {
  expect(maskCards(text)).toBe(text);
});

test("of the ten last digits that a Visa number could have, exactly one makes it a card, however it is spaced", () => {
  fc.assert(
    fc.property(fc.stringMatching(/^4\d{14}$/), fc.constantFrom("", " ", "-", " - ", "."), (start, gap) => {
      const all = [..."0123456789"].map((last) => (start + last).match(/.{4}/g).join(gap));
      expect(all.filter((text) => /^\[card ending \d{4}\]$/.test(maskCards(text)))).toHaveLength(1);
    }),
  );
});

test("in a tool's result, every text is masked but ids and links", () => {
  const number = "4111111111111111";
  const result = { notes: [number], item_ids: [number], order: { url: number, card_number: number } };
  expect(JSON.parse(maskedJson(result))).toEqual({
    notes: ["[card ending 1111]"],
    item_ids: [number],
    order: { url: number, card_number: "[card ending 1111]" },
  });
});
