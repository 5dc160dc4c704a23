import { z } from "zod";
import { oneLine, shorten } from "../../src/lib/text.js";
import { defineTool, refuse, type Tool } from "../../src/toolkit/tool.js";
import type { Backends } from "../backends.js";

export const handOff = ({ helpdesk }: Backends): Tool =>
  defineTool({
    kind: "write",
    name: "hand_off",
    description:
      "Use when staff ask for a person to take over, or when the request is beyond your tools. Posts the summary to the team and opens an internal ticket. You then stay quiet until mentioned.",
    parameters: z.object({
      summary: z.string().describe("What was asked, what has been done, and what is left, with ids"),
    }),
    progress: () => "Handing over to a person",
    async run({ summary }, { key, handOff }) {
      if (!oneLine(summary)) return refuse("A hand-off needs a summary.");
      const ticket = await helpdesk.open({ subject: `Hand-off: ${shorten(oneLine(summary), 80)}`, body: summary }, key);
      handOff?.(`${summary.trim()}\n\nTicket ${ticket.id}`);
      return {
        handed_off: true,
        ticket_id: ticket.id,
        note: "The summary has been posted to the team. Do not repeat it.",
      };
    },
  });
