// `npm run test:mutants [RULE…]`: the random sequences must fail with any one rule taken out.
import { execFile } from "node:child_process";
import pLimit from "p-limit";
import { MUTANTS } from "./mutants.js";

const VITEST = ["node_modules/vitest/vitest.mjs", "run", "test/flow/approvals/model", "--bail=1"];

function outputWithout(rule) {
  const env = { ...process.env, SUITE: "slow", WITHOUT_RULE: rule, NO_COLOR: "1" };
  return new Promise((resolve) => execFile(process.execPath, VITEST, { env }, (_, out, err) => resolve(out + err)));
}

const rules = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(MUTANTS);
async function check(rule) {
  const output = await outputWithout(rule);
  // A mutant that does not load, or a time-out, shows nothing about the rules.
  const sequence = /FAIL .* in sequence (\d+).*\nAssertionError/.exec(output)?.[1];
  process.stdout.write(
    sequence ? `${rule}: noticed in sequence ${sequence}\n` : `${rule}: NOT NOTICED\n${output.slice(-600)}\n`,
  );
  if (!sequence) process.exitCode = 1;
}

const twoAtOnce = pLimit(2);
await Promise.all(rules.map((rule) => twoAtOnce(check, rule)));
