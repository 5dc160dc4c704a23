// The retail tasks of τ²-bench (Sierra Research).
import { join } from "node:path";
import { z } from "zod";
import { UserError } from "#base/lib/errors.js";
import { parseJsonFile } from "#base/lib/json-file.js";
import { readText } from "#base/lib/read-text.js";
import type { Form, ToolCall } from "#ports/model/model.js";
import { firstUnmet, seenByPeople } from "./judge.js";
import { firstDifference } from "./stores.js";
import { approve, type Director, type Scenario, type Setting, type Stage, type Store, storeSchema } from "./trial.js";

const MOST_MESSAGES = 30;

/** Our name for each of the benchmark's tools. What has none here only reads. */
const TOOLS = new Map(
  Object.entries({
    find_user_id_by_email: "find_customer",
    find_user_id_by_name_zip: "find_customer",
    get_user_details: "get_customer",
    get_order_details: "get_order",
    get_product_details: "get_product",
    list_all_product_types: "list_products",
    calculate: "calculate",
    transfer_to_human_agents: "hand_off",
    cancel_pending_order: "cancel_order",
    modify_pending_order_address: "change_order_address",
    modify_pending_order_items: "change_order_items",
    modify_pending_order_payment: "change_order_payment",
    modify_user_address: "change_customer_address",
    return_delivered_order_items: "return_items",
    exchange_delivered_order_items: "exchange_items",
  }),
);

const action = z.object({
  name: z.string().refine((name) => TOOLS.has(name) || name.startsWith("get_"), "is not a tool of the retail domain"),
  arguments: z.record(z.string(), z.unknown()),
});

const tasksSchema = z.array(
  z.object({
    id: z.string(),
    user_scenario: z.unknown(),
    evaluation_criteria: z.object({ actions: z.array(action).nullish(), nl_assertions: z.array(z.string()).nullish() }),
  }),
);
type Task = z.infer<typeof tasksSchema>[number];

const expectedSchema = z.record(
  z.string(),
  z.object({ customer_id: z.string(), user: z.looseObject({}), orders: storeSchema.shape.orders }),
);

const turnSchema = z.object({
  message: z.string().describe("What you write next. Empty if you have nothing more to say"),
  finished: z.boolean().describe("True only once everything in the scenario is settled or has been refused"),
});

const PERSON: Form<z.infer<typeof turnSchema>> = {
  name: "next_message",
  schema: turnSchema,
  instructions:
    'You play the person in the scenario, who is writing to a shop\'s support assistant. Your lines are those from "agent". ' +
    "Write one short message at a time, give details only when they are needed, and make up nothing that the scenario does " +
    "not tell you. Cards are approved for you. Answer in JSON, with message and finished.",
};

async function sayAndApprove(stage: Stage, text: string): Promise<void> {
  await stage.say("agent", text);
  // What comes of one card may lead to the next. A model that never stops proposing must not hold the run up.
  for (let approved = 0; approved < MOST_MESSAGES; approved++) {
    const card = (await stage.cards()).find(({ state }) => state === "pending");
    if (!card) return;
    await approve(stage, card);
  }
}

/** The store after the task's reference actions, each asked for in a message of its own. */
function afterReference(
  director: Director,
  setting: Setting,
  { evaluation_criteria: { actions } }: Task,
): Promise<Store> {
  const calls = (actions ?? []).flatMap(({ name, arguments: { user_id, ...args } }): ToolCall[] => {
    const tool = TOOLS.get(name);
    return tool ? [{ name: tool, args: user_id ? { ...args, customer_id: user_id } : args }] : [];
  });
  let next: ToolCall | undefined;
  const script = (): ToolCall | undefined => {
    const call = next;
    next = undefined;
    return call;
  };
  return director.stage({ ...setting, script }, async (stage) => {
    for (const call of calls) {
      next = call;
      await sayAndApprove(stage, `Reference action: ${call.name}`);
    }
    return stage.store();
  });
}

async function converse(stage: Stage, { user_scenario: scenario }: Task): Promise<void> {
  for (let sent = 0; sent < MOST_MESSAGES && !stage.called.includes("hand_off"); sent++) {
    const { message, finished } = await stage.consult(
      PERSON,
      JSON.stringify({ scenario, conversation: seenByPeople(stage.lines) }),
    );
    if (message.trim()) await sayAndApprove(stage, message);
    if (finished || !message.trim()) return;
  }
}

function read<Value>(folder: string, name: string, schema: z.ZodType<Value>, warn: (message: string) => void): Value {
  const path = join(folder, name);
  const { data, error } = schema.safeParse(parseJsonFile(path, readText(path, warn)));
  if (data) return data;
  const [issue] = error?.issues ?? [];
  throw new UserError(
    `${path} is not that file of τ²-bench's retail domain: at ${issue?.path.join(".") || "the top"}, ${issue?.message}.`,
  );
}

export function tau2Scenarios(folder: string, reference: boolean, warn: (message: string) => void): Scenario[] {
  const store = read(folder, "db.json", storeSchema, warn);
  const setting = { source: join(folder, "db.json"), store };
  const expected = reference ? read(folder, "expected.json", expectedSchema, warn) : {};

  async function check(director: Director, task: Task): Promise<string | undefined> {
    const { customer_id, user, orders } = expected[task.id] ?? {};
    const users = customer_id && user ? { ...store.users, [customer_id]: user } : store.users;
    return firstDifference(
      { users, orders: { ...store.orders, ...orders } },
      await afterReference(director, setting, task),
    );
  }

  async function score(director: Director, task: Task): Promise<string | undefined> {
    const wanted = await afterReference(director, setting, task);
    return director.stage(setting, async (stage) => {
      await converse(stage, task);
      return (
        firstDifference(wanted, await stage.store()) ?? firstUnmet(stage, task.evaluation_criteria.nl_assertions ?? [])
      );
    });
  }

  return read(folder, "tasks.json", tasksSchema, warn).map((task) => ({
    name: `task ${task.id}`,
    run: (director) => (reference ? check : score)(director, task),
  }));
}
