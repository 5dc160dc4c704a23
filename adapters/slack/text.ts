// Slack has no switch that turns pings off, so text that code did not write is made unable to hold one. Pure.
import { idIn, isGroup } from "#ports/chat/access.js";
import { locateNodes } from "#ports/chat/markdown.js";
import type { Phrase } from "#ports/chat/outgoing.js";

/** Invisible, and it does not break a line. */
const JOINER = "\u2060";

/** Breaks up `<!channel>`, `<@U1>`, `<!subteam^S1>` and a bare `@here`, leaving them as they look. */
export function disarm(text: string): string {
  return text.replace(/<(?=[!@#])|(?<![a-z0-9])@(?=(?:here|channel|everyone|group)\b)/gi, `$&${JOINER}`);
}

/** Also a ping that is spelled with escapes or entities, and so appears only once the Markdown has been read. */
export function disarmMarkdown(markdown: string): string {
  const spelled = /[\\&]/.test(markdown) ? locateNodes(markdown).filter(({ node }) => node.type === "text") : [];
  const safe = spelled.reduceRight((text, { node, start, end }) => {
    const [source, value] = [text.slice(start, end), "value" in node ? node.value : ""];
    if (source === value || disarm(value) === value) return text;
    return text.slice(0, start) + source.replace(/\\[!-/:-@[-`{-~]|&#?\w+;/g, `${JOINER}$&${JOINER}`) + text.slice(end);
  }, markdown);
  return disarm(safe);
}

export function escapeText(text: string): string {
  return disarm(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

/** For a text object with `verbatim` set, or a message's own `text`. */
export function toMrkdwn(phrase: Phrase): string {
  return phrase
    .map((part) => {
      if (typeof part === "string") return escapeText(part);
      if ("link" in part) return `<${escapeText(part.link).replaceAll("|", "%7C")}|${escapeText(part.label)}>`;
      if ("time" in part)
        return `<!date^${Math.floor(Date.parse(part.time) / 1000)}^{date_short_pretty} at {time}|${part.time}>`;
      return isGroup(part.mention) ? `<!subteam^${idIn(part.mention)}>` : `<@${idIn(part.mention)}>`;
    })
    .join("");
}
