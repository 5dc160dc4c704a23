import { checksFor } from "#app/checks.js";
import { plural } from "#base/lib/text.js";
import { findingsOf } from "#ports/checks/finding.js";
import { loadContext, print } from "./context.js";
import { printFindings } from "./findings.js";

export async function doctor(): Promise<void> {
  const { settings, log } = loadContext({ logLevel: "silent", usesBackends: true });
  const running = checksFor(settings, log).map((check) => ({ name: check.name, findings: findingsOf(check) }));
  let failures = 0;
  for (const { name, findings } of running) {
    await print(`${name}\n`);
    await printFindings(await findings, settings);
    failures += (await findings).filter(({ status }) => status === "fail").length;
  }
  const { SLACK_BOT_TOKEN, DISCORD_TOKEN } = settings.env;
  const sound =
    (SLACK_BOT_TOKEN ?? DISCORD_TOKEN)
      ? "Found no problem."
      : "Found no problem, but the bot cannot start until it has a platform.";
  await print(`\n${failures > 0 ? `Found ${plural(failures, "problem")}.` : sound}\n`);
  if (failures > 0) process.exitCode = 1;
}
