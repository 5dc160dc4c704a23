// A mail server on loopback.
import { once } from "node:events";
import { simpleParser } from "mailparser";
import { SMTPServer } from "smtp-server";

export async function fakeSmtp() {
  const mail = { received: [], next: undefined, violations: [], config: { backends: { email: "smtp" } } };
  const server = new SMTPServer({
    disabledCommands: ["STARTTLS"],
    allowInsecureAuth: true,
    disableReverseLookup: true,
    closeTimeout: 100,
    onAuth: ({ password }, _session, answer) =>
      answer(password === "p@ss word" ? null : new Error("No"), { user: "bot" }),
    onRcptTo: (_to, _session, answer) =>
      answer(mail.next === "refuse" ? Object.assign(new Error("No such mailbox"), { responseCode: 550 }) : null),
    async onData(stream, { envelope }, answer) {
      mail.received.push({
        ...(await simpleParser(stream)),
        recipients: envelope.rcptTo.map(({ address }) => address),
      });
      if (mail.next === "lost") for (const connection of server.connections) connection._socket.destroy();
      else answer();
    },
  }).on("error", () => {});
  await once(server.listen(0, "127.0.0.1"), "listening");
  const SMTP_URL = `smtp://bot:p%40ss%20word@127.0.0.1:${server.server.address().port}`;
  return Object.assign(mail, {
    variables: { SMTP_URL, EMAIL_FROM: "Support <help@example.com>" },
    close: () => new Promise((closed) => server.close(closed)),
  });
}
