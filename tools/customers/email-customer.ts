import { z } from "zod";
import { oneLine, printable } from "../../src/lib/text.js";
import { defineAction, Refusal, refuse, type Tool } from "../../src/toolkit/tool.js";
import type { Backends } from "../backends.js";
import { customerId, lookUpCustomer } from "../lookup.js";

export const emailCustomer = ({ shop, mailer }: Backends): Tool =>
  defineAction({
    name: "email_customer",
    description:
      "Use when staff want to write to a customer, such as after a refund. Posts an approval card with the whole message. " +
      "It goes to the address on the customer's record.",
    parameters: z.object({
      customer_id: customerId,
      subject: z.string(),
      body: z.string().describe("The whole message in plain text, with no placeholders"),
    }),
    effect: z.object({ customerId: z.string(), to: z.string(), subject: z.string(), body: z.string() }),
    withoutValue: "requester",
    idempotent: true,
    progress: () => "Preparing an email",
    async plan(args, context) {
      const customer = await lookUpCustomer(shop, args.customer_id, context);
      if (customer instanceof Refusal) return customer;
      const email = {
        customerId: customer.id,
        to: customer.email,
        subject: oneLine(args.subject),
        body: printable(args.body).trim(),
      };
      if (!email.to) return refuse(`Customer ${customer.id} has no email address.`);
      if (!email.subject || !email.body) return refuse("An email needs a subject and a body.");
      return {
        title: `Email customer ${customer.id}`,
        subject: { kind: "customer", id: customer.id },
        customer: { id: customer.id, name: customer.name },
        details: [
          { label: "To", value: email.to },
          { label: "Delivery", value: mailer.delivery },
          { label: "Subject", value: email.subject },
          { label: "Message", value: email.body, multiline: true },
        ],
        effect: email,
        sample: customer.sample,
      };
    },
    execute: ({ effect }, key) => mailer.send(effect, key),
    check: (_plan, key) => mailer.sent(key),
  });
