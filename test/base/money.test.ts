import fc from "fast-check";
import { expect, test } from "vitest";
import { formatMoney, toAmount, toMoney } from "#base/lib/money.js";

const currencies = fc.constantFrom(["USD", 2], ["JPY", 0], ["KWD", 3]);
const minors = fc.integer({ min: 0, max: 10 ** 13 });

/** Worked out on digits, with no floating point. */
function written(minor, decimals) {
  const digits = String(minor).padStart(decimals + 1, "0");
  return decimals ? `${digits.slice(0, -decimals)}.${digits.slice(-decimals)}` : digits;
}

test("every amount that a currency can express is read and written exactly", () => {
  fc.assert(
    fc.property(minors, currencies, (minor, [currency, decimals]) => {
      const text = written(minor, decimals);
      expect(toMoney(Number(text), currency)).toEqual({ minor, currency });
      expect(toAmount({ minor, currency })).toBe(Number(text));
      expect(formatMoney({ minor, currency })).toBe(`${text} ${currency}`);
    }),
  );
});

test("an amount with one decimal too many is refused, never rounded", () => {
  fc.assert(
    fc.property(minors, fc.integer({ min: 1, max: 9 }), currencies, (minor, extra, [currency, decimals]) => {
      expect(toMoney(Number(written(minor * 10 + extra, decimals + 1)), currency)).toBeUndefined();
    }),
  );
});

test.each([Number.NaN, Number.POSITIVE_INFINITY, 1e21, 1e-9])("%d is no amount of money", (amount) => {
  expect(toMoney(amount, "USD")).toBeUndefined();
});
