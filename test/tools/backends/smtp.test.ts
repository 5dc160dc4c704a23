import { expect, test } from "vitest";
import { openSmtp } from "#tools/backends/smtp/index.js";
import { fakeSmtp } from "../../fakes/smtp.js";
import { bigOrders } from "../../support/shop.js";
import { sharedWorld } from "../../support/world.js";

const snapshot = bigOrders(1);
const [customer] = Object.values(snapshot.users);
snapshot.users.two = { ...customer, user_id: "two", email: "a@example.com, b@example.com", orders: [] };
const w = sharedWorld({ vendor: fakeSmtp, snapshot });

/** Gives the settled card's text, and what the server received. */
async function email(next, subject = "Your refund", body = "It is on its way.") {
  Object.assign(w.vendor, { next, received: [] });
  const thread = await w.propose("email_customer", {
    customer_id: customer.user_id,
    subject,
    body,
    to: "other@example.com",
  });
  expect(w.vendor.received).toEqual([]);
  await w.chat.click(w.agent, thread.first, "Approve");
  await thread.shows("Noted.");
  await w.idle();
  return [thread.posts()[0].text, w.vendor.received, thread.posts()[0]];
}

test("it goes to the address on the record, as the card shows it, with subject and body as text", async () => {
  const body = "Grüße <b>there</b>\n.\nRCPT TO:<x@example.com>\nBye";
  const [card, received] = await email(undefined, "Hi =?utf-8?Q?hidden?=\r\nBcc: x@example.com", body);
  expect(received).toMatchObject([
    {
      recipients: [customer.email],
      subject: "Hi =?utf-8?Q?hidden?= Bcc: x@example.com",
      text: `${body}\n`,
      html: false,
    },
  ]);
  expect(card).toMatch(/Sent from Support.*RCPT TO.*Bye.*Done/s);
});

test("a send whose answer is lost is unknown, and is not repeated", async () => {
  const [card, received, post] = await email("lost");
  expect([card, received.length]).toEqual([expect.stringMatching(/not known.*mail server's log/s), 1]);
  await w.click(w.lead, post, "It happened");
});

test("one that the server refuses has failed, with the server's words", async () => {
  expect((await email("refuse")).slice(0, 2)).toEqual([expect.stringMatching(/Failed.*550 No such mailbox/s), []]);
});

test("a record with more than one address gets no card", async () => {
  const thread = await w.propose("email_customer", { customer_id: "two", subject: "Hi", body: "Hi" });
  expect(thread.outputs()).toEqual([expect.stringContaining("not one valid address")]);
});

test("a wrong password, a server that is down and the wrong kind of TLS have failed, and name the setting", async () => {
  const gone = await fakeSmtp();
  await gone.close();
  const wrong = { ...w.vendor.variables, SMTP_URL: w.vendor.variables.SMTP_URL.replace("word", "") };
  for (const variables of [wrong, gone.variables, { ...wrong, SMTP_URL: wrong.SMTP_URL.replace("smtp:", "smtps:") }]) {
    const result = await openSmtp(variables, 5000).send(
      { to: "a@example.com", subject: "Hi", body: "Hi" },
      "ap_1",
      new AbortController().signal,
    );
    expect(result).toEqual({ status: "failed", summary: expect.stringContaining("SMTP_URL") });
  }
});
