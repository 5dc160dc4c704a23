import type { Config } from "../config/schema.js";
import type { Place } from "./events.js";
import type { Member } from "./platform.js";

export type Access = Config["access"];

const kindOf = (entry: string): string => entry.slice(0, entry.indexOf(":"));

/** `slack:U1` and `slack-group:S1` are both on `slack`. */
export const platformIn = (entry: string): string => kindOf(entry).replace(/-.*/, "");
export const isGroup = (entry: string): boolean => kindOf(entry).includes("-");
export const idIn = (entry: string): string => entry.slice(entry.indexOf(":") + 1);

export function entriesOn(platform: string, entries: readonly string[]): string[] {
  return [...new Set(entries.filter((entry) => platformIn(entry) === platform))];
}

function isNamed(member: Member, entries: readonly string[]): boolean {
  return member.standing !== "gone" && [member.id, ...member.groups].some((entry) => entries.includes(entry));
}

export const isApprover = (member: Member, access: Access): boolean => isNamed(member, access.approvers);

/** Where no staff are named, a full member of the workspace is staff. */
export function isStaff(member: Member, access: Access): boolean {
  const open = entriesOn(platformIn(member.id), access.staff).length === 0;
  return (open && member.standing === "member") || isNamed(member, access.staff) || isApprover(member, access);
}

export function worksIn({ platform, channel }: Place, access: Access): boolean {
  const named = entriesOn(platform, access.channels);
  return named.length === 0 || named.includes(`${platform}:${channel}`);
}
