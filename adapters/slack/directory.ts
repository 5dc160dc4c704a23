import type { UsersInfoResponse, WebClient } from "@slack/web-api";
import { LRUCache } from "lru-cache";
import type { Logger } from "#base/lib/log.js";
import { storable } from "#base/lib/text.js";
import { MINUTE } from "#base/lib/time.js";
import { type Access, groupsOn, idIn, isApprover, isStaff } from "#ports/chat/access.js";
import { type ChatPlatform, failureOf, type Member } from "#ports/chat/platform.js";
import { type Identity, SLACK } from "./identity.js";
import { call, unlessRefused } from "./web.js";

type User = UsersInfoResponse["user"];

export function standingOf(user: User, self: Identity): Member["standing"] {
  if (!user || user.deleted || user.is_bot || user.id === "USLACKBOT") return "gone";
  // `is_stranger` does not mark everybody from another organisation, so the workspace is compared as well.
  const ours = user.team_id === self.team_id || user.enterprise_user?.teams?.includes(self.team_id);
  if (!ours || user.is_stranger) return "outsider";
  return user.is_restricted || user.is_ultra_restricted ? "guest" : "member";
}

/** `config.access` can change while the bot runs. */
export function createDirectory(
  web: WebClient,
  self: Identity,
  config: { access: Access },
  log: Logger,
): ChatPlatform["identify"] {
  // Membership is cached even for an ordinary click: Slack allows only about 20 of these calls a minute.
  const rosters = new LRUCache<string, string[]>({
    max: 1000,
    ttl: MINUTE / 2,
    async fetchMethod(group) {
      try {
        return (await call(web.usergroups.users.list({ usergroup: idIn(group) }))).users ?? [];
      } catch (err) {
        if (failureOf(err).kind !== "refused") throw err;
        log.error(
          { err, group },
          "cannot list a user group, so nobody counts as in it; it needs usergroups:read and a paid plan",
        );
        return [];
      }
    },
  });

  async function lookUp(person: string, enough: typeof isStaff, forceRefresh = false): Promise<Member> {
    const { access } = config;
    const groups = groupsOn(SLACK, access);
    const userId = idIn(person);
    const user = await call(web.users.info({ user: userId })).then(
      (reply) => reply.user,
      unlessRefused("user_not_found", "user_not_visible"),
    );
    const listed = await Promise.allSettled(groups.map((group) => rosters.fetch(group, { forceRefresh })));
    const member: Member = {
      id: person,
      name: storable(user?.profile?.display_name || user?.real_name || user?.name || userId),
      standing: standingOf(user, self),
      groups: groups.filter((_, i) => listed[i]?.status === "fulfilled" && listed[i].value?.includes(userId)),
    };
    // A group that cannot be listed just now holds up only those whose standing could depend on it.
    const failed = listed.find((result) => result.status === "rejected");
    if (failed && !enough(member, access)) throw failed.reason;
    return member;
  }

  const members = new LRUCache<string, Member, string>({
    max: 10_000,
    ttl: MINUTE,
    fetchMethod: (_key, _stale, { context: person }) => lookUp(person, isStaff),
  });
  return (person, options) =>
    options?.fresh
      ? lookUp(person, isApprover, options.groupsToo)
      : members.forceFetch(`${person} ${groupsOn(SLACK, config.access)}`, { context: person });
}
