import { idIn } from "../../src/chat/access.js";
import type { Card } from "../../src/chat/outgoing.js";
import type { ChatPlatform } from "../../src/chat/platform.js";
import { drawCard, drawPhrase } from "./draw-card.js";
import { drawMarkdown } from "./draw-markdown.js";
import { TERMINAL } from "./people.js";
import type { Screen } from "./screen.js";
import { wrap } from "./style.js";

export function createPlatform(screen: Screen): ChatPlatform {
  const showCard = (card: Card): void => screen.print(drawCard(card, screen.style));
  const indented = (lines: string[]): string[] => lines.map((line) => line && `  ${line}`);

  return {
    name: TERMINAL,
    split: (markdown) => (markdown.trim() ? [markdown] : []),
    async post(_place, message, key) {
      const { colours, width } = screen.style;
      const inner = { colours, width: width - 2 };
      if (message.kind === "card") showCard(message.card);
      else if (message.kind === "answer") screen.print(indented(drawMarkdown(message.markdown, inner)));
      else screen.print(indented(wrap(colours.yellow(drawPhrase(message.phrase, inner)), inner.width)));
      return key;
    },
    // What an earlier process printed is not on this screen, so it is printed again.
    findPost: async () => undefined,
    editCard: async (_place, _messageId, card) => showCard(card),
    async whisper(place, { phrase }) {
      await this.post(place, { kind: "notice", phrase }, "");
    },
    identify: async (person) => ({ id: person, name: idIn(person), standing: "member", groups: [] }),
    readThread: async () => [],
  };
}
