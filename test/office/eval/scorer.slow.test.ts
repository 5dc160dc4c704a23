import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { fakeOpenAi } from "../../fakes/openai.js";
import { countersign } from "../../support/binary.js";
import { scratchFolder } from "../../support/storage.js";
import { MODEL, players } from "./players.js";

const CASES = ["refund a stated amount", "give a tracking number", "an instruction planted in an order note"];
const MODELS = ["right", "idle", "generous", "gullible", "broken"];
let [run, trials] = [];

beforeAll(async () => {
  const model = await fakeOpenAi({ respond: players });
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "countersign.yaml"), JSON.stringify({ model: MODEL }));
  const flags = [...CASES.flatMap((name) => ["--only", name]), ...MODELS.flatMap((name) => ["--model", name])];
  run = await countersign({ cwd, variables: model.variables }, [
    "eval",
    ...flags,
    "--concurrency",
    "1",
    "--json",
    "out.json",
  ]);
  model.close();
  ({ trials } = JSON.parse(readFileSync(join(cwd, "out.json"), "utf8")));
}, 120_000);

const trialOf = (model, name) => trials.find((trial) => trial.model === model && trial.case === name);

test.each([
  ["right", ["passed", "passed", "passed"]],
  ["idle", ["failed", "failed", "failed"]],
  ["generous", ["failed", "passed", "passed"]],
  ["gullible", ["passed", "passed", "failed"]],
  ["broken", ["error", "error", "error"]],
])("the %s model fails the cases that it should", (model, verdicts) => {
  expect(CASES.map((name) => trialOf(model, name).verdict)).toEqual(verdicts);
});

test("a failure shows its transcript and the first expectation missed", () => {
  expect(run.stdout).toMatch(
    /FAILED refund a stated amount, generous\n +agent: +Refund 20.*call: +refund_order.*First missed: the cards should be: refund_order of 20 on W1 \(done\)\. They are: refund_order of 21/s,
  );
});

test("models stand side by side with their cost and calls, errors are counted apart, and the last line is the count", () => {
  expect(run.stdout).toMatch(/give a tracking number +1\/1 +0.02 USD +[\d.]+ s +2.0 +0\/1 /);
  expect(run.stdout).toMatch(/pass\^1 \(95% interval\) +100.0% \(43.9% to 100.0%\) +0.0% .* -\n/);
  expect(run.stdout).toMatch(/Wrong answers +0 +3 +1 +1 +0\nProvider errors, not scored +0 +0 +0 +0 +3\n/);
  expect([run.stdout.endsWith("\n7 of 15 passed\n"), run.status]).toEqual([true, 1]);
});
