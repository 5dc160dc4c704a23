import { fakeDiscord } from "../fakes/discord.js";
import { fakeSlack } from "../fakes/slack.js";

/** For `describe.each`: behaviour that is written once is tested on both. */
export const PLATFORMS = [
  ["Slack", fakeSlack],
  ["Discord", fakeDiscord],
];
