// Email through a mail server. SMTP has no keys and cannot be asked what it took, so nothing is ever sent twice.
import { createTransport } from "nodemailer";
import { z } from "zod";
import type { Env } from "../../src/config/env.js";
import { oneLine } from "../../src/lib/text.js";
import type { Execution } from "../../src/toolkit/tool.js";
import type { Mailer } from "../backends.js";

const errorSchema = z.object({
  code: z.string().optional(),
  syscall: z.string().optional(),
  timeoutType: z.string().optional(),
  response: z.string().optional(),
  responseCode: z.number().optional(),
});

/** Why the message certainly did not go, if that is so. A connection that breaks later on may have delivered it. */
function whyUnsent(error: unknown): string | undefined {
  const {
    code = "",
    syscall,
    timeoutType = "",
    response = "",
    responseCode = 0,
  } = errorSchema.safeParse(error).data ?? {};
  if (["EAUTH", "ENOAUTH"].includes(code))
    return "The mail server refused the login. An administrator should check SMTP_URL.";
  if (responseCode >= 400) return `The mail server refused it: ${oneLine(response)}`;
  if (["EENVELOPE", "EMESSAGE"].includes(code)) return "The mail server cannot take that address or message.";
  const unconnected =
    ["EDNS", "ETLS", "EREQUIRETLS"].includes(code) ||
    syscall === "connect" ||
    /^(CONNECT|GREETING|UPGRADE)_/.test(timeoutType);
  return unconnected ? "The mail server could not be reached. An administrator should check SMTP_URL." : undefined;
}

/** A mail program would decode `=?utf-8?B?…?=` into words that the card never showed. Encoded once more, it stays as typed. */
function literalSubject(subject: string): string {
  if (!subject.includes("=?")) return subject;
  return (subject.match(/.{1,11}/gu) ?? [])
    .map((part) => `=?UTF-8?B?${Buffer.from(part).toString("base64")}?=`)
    .join(" ");
}

export function openSmtp({ SMTP_URL: url, EMAIL_FROM: from = "" }: Env, timeout: number): Mailer {
  // Together, the steps before the message end within a tool's time, so a dead server is known to have got nothing.
  const step = timeout / 4;
  const transport = createTransport({
    url,
    dnsTimeout: step,
    connectionTimeout: step,
    greetingTimeout: step,
    socketTimeout: timeout,
    disableFileAccess: true,
    disableUrlAccess: true,
  });
  const domain = /@([^@>]+)>?$/.exec(from)?.[1];
  return {
    delivery: `Sent from ${from}`,
    idempotent: false,
    async send({ to, subject, body }, key): Promise<Execution> {
      try {
        await transport.sendMail({
          from,
          to: { name: "", address: to },
          subject: literalSubject(subject),
          text: body,
          messageId: `<${key}@${domain}>`,
        });
      } catch (error) {
        const summary = whyUnsent(error);
        if (summary) return { status: "failed", summary };
        throw error;
      }
      return { status: "done", summary: `The mail server has taken the email for ${to}.` };
    },
  };
}
