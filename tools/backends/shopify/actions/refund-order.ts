import { Refusal, type Tool } from "#ports/tool/tool.js";
import { definitions } from "#tools/actions/definitions.js";
import { planRefund, reasonOn } from "#tools/actions/plans.js";
import { type Dependencies, orderAction } from "./order-action.js";
import { refund, refundMade, sharesOf, sharesSchema } from "./refunds.js";

export const refundOrder = (dependencies: Dependencies): Tool =>
  orderAction(dependencies, {
    ...definitions.refundOrder,
    change: sharesSchema,
    idempotent: true,
    async plan(args, order) {
      const plan = planRefund(order, args, dependencies.policy);
      return plan instanceof Refusal ? plan : { ...plan, effect: sharesOf(order, plan.effect) };
    },
    execute: (job) => refund(job, job.change, reasonOn(job.plan)),
    check: async (job) => refundMade(await job.reload(), job, job.change),
  });
