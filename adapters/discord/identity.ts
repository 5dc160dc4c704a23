import { type REST, Routes } from "discord.js";
import { z } from "zod";
import { rootCause, UserError } from "#base/lib/errors.js";
import { createdSchema } from "./payloads.js";
import { call } from "./rest.js";

export interface Identity {
  userId: string;
  applicationId: string;
  /** Whether Message Content Intent is on, where Discord says. */
  readsContent?: boolean;
}

export const TOKEN_IS_REFUSED =
  "Discord refused DISCORD_TOKEN. In the Developer Portal, under Bot, press Reset Token and copy the new one.";

/** For an app that has been reviewed, and for one that is too small to need it. */
const CONTENT_FLAGS = (1 << 18) | (1 << 19);

export async function whoAmI(rest: REST): Promise<Identity> {
  try {
    const user = createdSchema.parse(await call(rest.get(Routes.user())));
    const { id, flags } = createdSchema
      .extend({ flags: z.number().optional() })
      .parse(await call(rest.get(Routes.currentApplication())));
    return {
      userId: user.id,
      applicationId: id,
      readsContent: flags === undefined ? undefined : (flags & CONTENT_FLAGS) !== 0,
    };
  } catch (error) {
    const { message } = rootCause(error);
    throw new UserError(
      /401|unauthorized/i.test(message)
        ? TOKEN_IS_REFUSED
        : `Cannot reach Discord: ${message}. Check the network and DISCORD_API_URL.`,
    );
  }
}
