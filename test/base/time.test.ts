import { expect, test } from "vitest";
import { DAY, parseDuration } from "#base/lib/time.js";

test.each([
  [["1mo", "1 month", "1 MTH"], 31],
  [["6mo", "6 mos", " 6 Months ", "0.5y"], 184],
  [["1y", "1 yr", "1 year", "12 months"], 366],
  [["2w", "2 wks"], 14],
])("%j are %d days", (spellings, days) => {
  expect(spellings.map(parseDuration)).toEqual(spellings.map(() => days * DAY));
});

test("months are never shorter than on the calendar, and at most a day longer than they can be there", () => {
  for (let count = 1; count <= 120; count++) {
    const lengths = Array.from({ length: 48 }, (_, from) => Date.UTC(2024, from + count) - Date.UTC(2024, from));
    expect([0, DAY]).toContain(parseDuration(`${count}mo`) - Math.max(...lengths));
  }
});
