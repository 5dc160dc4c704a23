import type { WebClient } from "@slack/web-api";
import { z } from "zod";
import { rootCause, UserError } from "#base/lib/errors.js";
import { call, failedWith } from "./web.js";

export const SLACK = "slack";

const identitySchema = z.object({
  user_id: z.string(),
  bot_id: z.string(),
  team_id: z.string(),
  enterprise_id: z.string().nullish(),
  response_metadata: z.object({ scopes: z.array(z.string()).optional() }).optional(),
});

/** The bot's own ids, and its workspace's. */
export type Identity = z.infer<typeof identitySchema>;

export async function whoAmI(web: WebClient): Promise<Identity> {
  try {
    return identitySchema.parse(await call(web.auth.test()));
  } catch (error) {
    const { message } = rootCause(error);
    throw new UserError(
      failedWith(error, "invalid_auth", "not_authed", "token_expired", "token_revoked", "account_inactive")
        ? `Slack refused SLACK_BOT_TOKEN (${message}). Copy the Bot User OAuth Token from the app's OAuth & Permissions page.`
        : `Cannot reach Slack: ${message}. Check the network and SLACK_API_URL.`,
    );
  }
}
