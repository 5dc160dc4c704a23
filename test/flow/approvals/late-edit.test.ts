import { expect, test } from "vitest";
import { configSchema } from "#base/config/schema.js";
import { LeaseLostError } from "#engine/leases/leases.js";
import { threads } from "#engine/threads/tables.js";
import { loadApproval } from "#flow/approvals/records.js";
import { transmit } from "#flow/delivery/transmit.js";
import { bigOrders } from "../../support/shop.js";
import { sharedWorld } from "../../support/world.js";

const w = sharedWorld({ snapshot: bigOrders(1) });

test("a card is drawn again after an edit by a worker that lost its lease on the way", async () => {
  const thread = await w.refund("#W1", 20);
  await w.idle();
  const approvalId = /ap_\w+/.exec(thread.first.text)[0];
  const edits = () => w.chat.calls.filter(({ method }) => method === "chat.update").length;
  const before = edits();
  const [{ lane }] = await w.db.select().from(threads);
  let frozen = false;
  const attempt = {
    services: { db: w.db, config: configSchema.parse({}), lane, wake() {} },
    platform: { editCard: async () => (frozen = true) },
    place: (await loadApproval(w.db, approvalId)).place,
    unsureSince: new Date(),
    lease: {
      assertFresh() {
        if (frozen) throw new LeaseLostError("frozen");
      },
    },
  };
  await expect(transmit(attempt, { kind: "card_edit", approvalId })).rejects.toThrow(LeaseLostError);
  await expect.poll(edits).toBe(before + 1);
});
