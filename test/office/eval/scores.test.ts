import fc from "fast-check";
import { expect, test } from "vitest";
import { passHat } from "#office/eval/scores.js";

const VERDICTS = { p: "passed", f: "failed", e: "error" };
const trialsOf = (...cases) =>
  cases.flatMap((each, i) => [...each].map((letter) => ({ case: `${i}`, verdict: VERDICTS[letter] })));

const subsets = (all, k) =>
  k === 0 ? [[]] : all.flatMap((first, i) => subsets(all.slice(i + 1), k - 1).map((rest) => [first, ...rest]));

test("pass^k is the mean chance that k trials of a case all pass", () => {
  const trials = trialsOf("pppp", "pppf", "ppff", "ffff");
  const values = [1, 2, 3, 4].map((k) => passHat(trials, k).value);
  expect(values).toEqual(
    [9 / 16, (1 + 3 / 6 + 1 / 6) / 4, (1 + 1 / 4) / 4, 1 / 4].map((value) => expect.closeTo(value, 12)),
  );
});

test("it equals the share of all choices of k trials in which none fails", () => {
  fc.assert(
    fc.property(fc.stringMatching(/^[pf]{4,7}$/), fc.integer({ min: 1, max: 4 }), (letters, k) => {
      const all = subsets([...letters], k);
      expect(passHat(trialsOf(letters), k).value).toBeCloseTo(
        all.filter((some) => !some.includes("f")).length / all.length,
        12,
      );
    }),
  );
});

test("a provider's error is neither a pass nor a failure", () => {
  expect(passHat(trialsOf("pe", "pf", "ee"), 1)).toMatchObject({ value: 0.75, cases: 2 });
  expect(passHat(trialsOf("pe", "ee"), 2)).toBeUndefined();
});

test("the interval is Wilson's, which for 8 of 10 runs from 49.0% to 94.3%", () => {
  expect(passHat(trialsOf(..."ppppppppff"), 1)).toMatchObject({
    low: expect.closeTo(0.4902, 3),
    high: expect.closeTo(0.9433, 3),
  });
});
