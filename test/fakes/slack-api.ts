// Slack's Web API methods, with the limits that Slack enforces.
import { objectsIn } from "./server.js";

export const TEAM = "T1";
export const BOT = { user: "UBOT", bot_id: "B1" };

const LONGEST = { header: 150, section: 3000 };

function blocksError(blocks = []) {
  const markdown = blocks.filter(({ type }) => type === "markdown").reduce((total, { text }) => total + text.length, 0);
  if (markdown > 12_000) return "msg_blocks_too_long";
  const invalid =
    blocks.length > 50 ||
    blocks.some(
      ({ type, text, fields = [] }) =>
        text?.text?.length > LONGEST[type] || fields.length > 10 || fields.some((field) => field.text.length > 2000),
    ) ||
    objectsIn(blocks).some(
      (node) =>
        node.text === "" || node.elements?.length === 0 || (node.type === "button" && node.text.text.length > 75),
    );
  return invalid ? "invalid_blocks" : undefined;
}

/** `workspace` holds `messages`, `privateNotes`, `users`, `groups`, `stamp()` and `socketUrl`. */
export function slackMethods(workspace) {
  const { messages, privateNotes, users, groups, stamp } = workspace;
  const find = ({ channel, ts }) => messages.find((message) => message.channel === channel && message.ts === ts);

  return {
    "auth.test": () => ({ user_id: BOT.user, bot_id: BOT.bot_id, team_id: TEAM }),
    "apps.connections.open": () => ({ url: workspace.socketUrl }),
    "users.info": ({ user }) =>
      users[user] ? { user: { id: user, team_id: TEAM, name: user.toLowerCase(), ...users[user] } } : "user_not_found",
    "usergroups.users.list": ({ usergroup }) => (groups[usergroup] ? { users: groups[usergroup] } : "no_such_subteam"),
    "chat.postMessage"(args) {
      if (!args.text && !args.blocks) return "no_text";
      const error = blocksError(args.blocks);
      if (error) return error;
      const message = { ...args, ...BOT, type: "message", ts: stamp() };
      messages.push(message);
      return { channel: args.channel, ts: message.ts };
    },
    "chat.update"(args) {
      const message = find(args);
      if (!message) return "message_not_found";
      if (args.text?.length > 4000) return "msg_too_long";
      return blocksError(args.blocks) ?? { ts: Object.assign(message, { text: args.text, blocks: args.blocks }).ts };
    },
    "chat.postEphemeral": (args) => blocksError(args.blocks) ?? (privateNotes.push(args) && { message_ts: stamp() }),
    "conversations.replies"({ channel, ts, cursor = 0, oldest = 0, include_all_metadata }) {
      const all = messages.filter(
        (m) => m.channel === channel && (m.ts === ts || (m.thread_ts === ts && Number(m.ts) > Number(oldest))),
      );
      // Slack may give fewer than were asked for, and this always does.
      const next = Number(cursor) + 3;
      const page = all.slice(Number(cursor), next).map(({ channel: _, metadata, ...message }) => ({
        ...message,
        metadata: metadata && (include_all_metadata === "true" ? metadata : { event_type: metadata.event_type }),
      }));
      return {
        messages: page,
        has_more: next < all.length,
        response_metadata: { next_cursor: next < all.length ? String(next) : "" },
      };
    },
  };
}
