// Takes a guard out of a copy of the built bot, to show that the chaos run notices.
import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";

export const GUARDS = {
  "read-back": ["src/flow/delivery/transmit.js", "if (earlier)", "if (false)"],
  dedupe: ["src/engine/inbox/inbox.js", "= message;", "= { ...message, id: message.id + Math.random() };"],
  authority: ["src/flow/approvals/authority.js", "if (!isApprover(member, access))", "if (false)"],
};

/** Gives the copy's binary. */
export function buildWithout(guard, folder) {
  const [file, present, absent] = GUARDS[guard];
  cpSync("dist", join(folder, "dist"), { recursive: true });
  cpSync("package.json", join(folder, "package.json"));
  symlinkSync(resolve("node_modules"), join(folder, "node_modules"));
  const path = join(folder, "dist", file);
  const code = readFileSync(path, "utf8");
  if (!code.includes(present)) throw new Error(`The guard "${guard}" is no longer at "${present}" in ${file}`);
  writeFileSync(
    path,
    code.replace(present, () => absent),
  );
  return join(folder, "dist/src/cli/main.js");
}
