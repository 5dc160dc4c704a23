import { runChat } from "#app/chat.js";
import { interruption, loadContext } from "./context.js";

export function chat(): Promise<void> {
  // Log lines would break up the conversation, so only faults are shown unless LOG_LEVEL asks for more.
  const { settings, log } = loadContext({ logLevel: "error", usesBackends: true });
  return runChat(settings, log, { input: process.stdin, output: process.stdout, interrupt: interruption() });
}
