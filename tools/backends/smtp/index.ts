// Email through a mail server. SMTP has no keys and cannot be asked what it took, so nothing is ever sent twice.
import { createTransport, type Transporter } from "nodemailer";
import { z } from "zod";
import type { Env } from "#base/config/env.js";
import { oneLine } from "#base/lib/text.js";
import type { Execution } from "#ports/tool/tool.js";
import type { Mailer } from "#tools/ports/mailer.js";

const errorSchema = z.object({
  code: z.string().catch(""),
  message: z.string().catch(""),
  response: z.string().catch(""),
  responseCode: z.number().catch(0),
});

/** Why the message certainly did not go, if that is so. A connection that breaks while it is being sent may have delivered it. */
function whyUnsent(error: unknown, sending: boolean): string | undefined {
  const { code, message, response, responseCode } = errorSchema.parse(Object(error));
  if (["EAUTH", "ENOAUTH"].includes(code))
    return "The mail server refused the login. An administrator should check SMTP_URL.";
  if (responseCode >= 400) return `The mail server refused it: ${oneLine(response)}`;
  if (["EENVELOPE", "EMESSAGE"].includes(code)) return "The mail server cannot take that address or message.";
  if (sending) return undefined;
  return /certificate|ssl|tls/i.test(message)
    ? "No secure connection to the mail server could be made. An administrator should check its certificate, and in SMTP_URL, that smtps:// goes with port 465 and smtp:// with 587."
    : "The mail server could not be reached. An administrator should check SMTP_URL.";
}

/** A mail program would decode `=?utf-8?B?…?=` into words that the card never showed. Encoded once more, it stays as typed. */
function literalSubject(subject: string): string {
  if (!subject.includes("=?")) return subject;
  return (subject.match(/.{1,11}/gu) ?? [])
    .map((part) => `=?UTF-8?B?${Buffer.from(part).toString("base64")}?=`)
    .join(" ");
}

function transportFor(url: string | undefined, timeout: number): Transporter {
  // Together, the steps before the message end within a tool's time, so a dead server is known to have got nothing.
  const step = timeout / 4;
  return createTransport({
    url,
    dnsTimeout: step,
    connectionTimeout: step,
    greetingTimeout: step,
    socketTimeout: timeout,
    disableFileAccess: true,
    disableUrlAccess: true,
  });
}

/** Gives what is wrong, if anything is. */
export const tryLogin = ({ SMTP_URL: url }: Env, timeout: number): Promise<string | undefined> =>
  transportFor(url, timeout)
    .verify()
    .then(
      () => undefined,
      (error: unknown) => whyUnsent(error, false),
    );

export function openSmtp({ SMTP_URL: url, EMAIL_FROM: from = "" }: Env, timeout: number): Mailer {
  const transport = transportFor(url, timeout);
  const domain = /@([^@>]+)>?$/.exec(from)?.[1];
  return {
    delivery: `Sent from ${from}`,
    idempotent: false,
    async send({ to, subject, body }, key, signal): Promise<Execution> {
      let sending = false;
      try {
        // nodemailer's errors do not say how far it got, so what can fail before the message is tried by itself first.
        await transport.verify();
        signal.throwIfAborted();
        sending = true;
        await transport.sendMail({
          from,
          to: { name: "", address: to },
          subject: literalSubject(subject),
          text: body,
          messageId: `<${key}@${domain}>`,
        });
      } catch (error) {
        const summary = whyUnsent(error, sending);
        if (summary) return { status: "failed", summary };
        throw error;
      }
      return { status: "done", summary: `The mail server has taken the email for ${to}.` };
    },
  };
}
