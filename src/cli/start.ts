import { once } from "node:events";
import { missingFor, type Role, startBot } from "#app/bot.js";
import { interruption, loadContext } from "./context.js";

export async function start(role: Role): Promise<void> {
  const { settings, log } = loadContext({
    missing: (given) => missingFor(role, given),
    usesBackends: role !== "ingress",
  });
  // Node would print the error whole, and a library's may hold a token. All work is in the database, so a restart loses none.
  process.on("uncaughtException", (err) => {
    log.fatal({ err }, "stopping after an unexpected fault");
    process.exit(1);
  });
  const bot = await startBot(settings, role, log);
  bot.metrics.watchProcess();
  await once(interruption().signal, "abort");
  log.info("stopping");
  await bot.stop();
}
