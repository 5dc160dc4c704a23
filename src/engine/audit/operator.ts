import { userInfo } from "node:os";

function userName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run under a uid that has no entry in the passwd file.
    return `uid-${process.getuid?.() ?? "unknown"}`;
  }
}

/** The audit trail's name for whoever ran a command, such as `cli:dana`. Under sudo, it is the person behind it. */
export function operator(): string {
  return `cli:${process.env.SUDO_USER?.trim() || userName()}`;
}
