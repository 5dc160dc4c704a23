import { defineAction, defineTool, refuse, z } from "countersign-bot";

const grants = new Map(); // Sample storage. Call your own system here.
const pointsOf = (id) => [...grants.values()].reduce((sum, grant) => sum + (grant.id === id ? grant.points : 0), 0);

const getPoints = defineTool({
  name: "get_points",
  description: "Use when asked how many loyalty points a customer has.",
  parameters: z.object({ customer_id: z.string() }),
  run: async ({ customer_id }) => ({ points: pointsOf(customer_id) }),
});

const grantPoints = defineAction({
  name: "grant_points",
  description: "Use when staff want to give a customer loyalty points. Posts an approval card.",
  parameters: z.object({ customer_id: z.string(), points: z.int().min(1) }),
  async plan({ customer_id: id, points }) {
    if (points > 500) return refuse("At most 500 points can be given at once.");
    return { title: `Give ${points} points to ${id}`, subject: { kind: "customer", id }, effect: { id, points } };
  },
  async execute({ effect }, key) {
    grants.set(key, effect);
    return { status: "done", summary: `They now have ${pointsOf(effect.id)} points.` };
  },
  check: async (_plan, key) => (grants.has(key) ? { status: "done", summary: "The points were given." } : undefined),
});

export default [getPoints, grantPoints];
