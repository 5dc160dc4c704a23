// The App Home and the form for a reason. Pure.
import type { HomeView, KnownBlock, ModalView } from "@slack/web-api";
import { type Home, joinLines, REASON_FORM } from "#ports/chat/outgoing.js";
import { cardContent, phraseBlocks, plain } from "./blocks.js";
import type { About } from "./interactions.js";

const MOST_BLOCKS = 100;

export function homeView({ intro, awaiting, recent }: Home): HomeView {
  const blocks = phraseBlocks(intro);
  const requests: KnownBlock[] =
    recent.length > 0
      ? [
          { type: "divider" },
          { type: "header", text: plain("Your recent requests") },
          ...phraseBlocks(joinLines(recent)),
        ]
      : [];
  for (const card of awaiting) {
    const more: KnownBlock[] = [{ type: "divider" }, ...cardContent(card).blocks];
    // A card is shown whole or not at all.
    if (blocks.length + more.length + requests.length <= MOST_BLOCKS) blocks.push(...more);
  }
  return { type: "home", blocks: [...blocks, ...requests] };
}

export const REASON_CALLBACK = "deny_reason";

export function reasonForm(about: About): ModalView {
  const element = {
    type: "plain_text_input",
    action_id: "reason",
    multiline: true,
    max_length: REASON_FORM.longest,
  } as const;
  return {
    type: "modal",
    callback_id: REASON_CALLBACK,
    private_metadata: JSON.stringify(about),
    title: plain(REASON_FORM.title),
    submit: plain("Add"),
    blocks: [{ type: "input", block_id: "reason", label: plain(REASON_FORM.label), element }],
  };
}
