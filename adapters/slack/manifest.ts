// The Slack app that the adapter expects.
import { controlIn } from "#ports/chat/events.js";
import { ASK_ABOUT } from "#ports/chat/outgoing.js";
import { SUBCOMMANDS } from "#ports/chat/subcommands.js";

export const EVENTS_PATH = "/slack/events";
export const ASK_ABOUT_CALLBACK = "ask_about";

interface Options {
  /** The slash command's name. */
  command: string;
  /** Where Slack sends events over HTTP. Without it, the app uses Socket Mode. */
  requestUrl?: string;
  /** Slack's agent surface: a side panel, a status and a Stop button. Guests cannot use an app that has it. */
  agent: boolean;
}

const DESCRIPTION = "Looks up orders, and proposes refunds and changes that a person approves.";

export const SCOPES = [
  "app_mentions:read",
  "channels:history",
  "channels:read",
  "chat:write",
  "commands",
  "files:read",
  "files:write",
  "groups:history",
  "groups:read",
  "im:history",
  "im:write",
  "usergroups:read",
  "users:read",
];
/** An app that was installed without these works everywhere else. */
export const GROUP_DM_SCOPES = ["mpim:history", "mpim:read"];
const EVENTS = ["app_home_opened", "app_mention", "message.channels", "message.groups", "message.im", "message.mpim"];

const SUGGESTIONS = [
  { title: "Explain a policy", message: "What is our return policy?" },
  { title: "Refund an order", message: "I need to refund an order." },
];

export function slackManifest({ command, requestUrl, agent }: Options): object {
  // Slack has no slash commands in threads, where the controls apply.
  const usage = SUBCOMMANDS.filter(({ name }) => !controlIn(name)).map(({ name, argument }) =>
    argument ? `${name} [${argument.name}]` : name,
  );
  return {
    display_information: { name: "Countersign", description: DESCRIPTION },
    features: {
      bot_user: { display_name: "Countersign", always_online: true },
      app_home: { home_tab_enabled: true, messages_tab_enabled: true, messages_tab_read_only_enabled: false },
      agent_view: agent
        ? {
            agent_description: `${DESCRIPTION} Its answers come from a language model.`,
            suggested_prompts: SUGGESTIONS,
          }
        : undefined,
      slash_commands: [
        {
          command: `/${command}`,
          description: "Ask, look up, or see what awaits you",
          usage_hint: usage.join(" | "),
          should_escape: false,
          url: requestUrl,
        },
      ],
      // A shortcut's name may have only 24 characters, so the whole of it stands in the description.
      shortcuts: [
        { type: "message", callback_id: ASK_ABOUT_CALLBACK, name: "Ask Countersign", description: ASK_ABOUT },
      ],
    },
    oauth_config: { scopes: { bot: [...(agent ? ["assistant:write"] : []), ...SCOPES, ...GROUP_DM_SCOPES] } },
    settings: {
      event_subscriptions: {
        request_url: requestUrl,
        bot_events: agent ? ["agent_session_stopped", ...EVENTS] : EVENTS,
      },
      interactivity: { is_enabled: true, request_url: requestUrl },
      socket_mode_enabled: !requestUrl,
      org_deploy_enabled: false,
      token_rotation_enabled: false,
    },
  };
}

/** Opens Slack's page for a new app, filled in. */
export function creationLink(manifest: object): string {
  return `https://api.slack.com/apps?new_app=1&manifest_json=${encodeURIComponent(JSON.stringify(manifest))}`;
}
