import type { z } from "zod";
import { UserError } from "#base/lib/errors.js";
import { parseJsonFile } from "#base/lib/json-file.js";
import { decimalsOf, sum, toMoney } from "#base/lib/money.js";
import { orderKey, plural } from "#base/lib/text.js";
import {
  convertAmounts,
  type OrderRecord,
  type Path,
  type Snapshot,
  snapshotSchema,
  type UserRecord,
} from "./records.js";

type Report = (path: Path, message: string) => void;

const MOST_SHOWN = 20;

/** `orders["#W1"].items[0].price` */
function nameOf(path: Path): string {
  const step = (key: PropertyKey, i: number): string =>
    typeof key === "string" && /^[a-z_]\w*$/i.test(key) ? `${i ? "." : ""}${key}` : `[${JSON.stringify(key)}]`;
  return path.map(step).join("") || "The file";
}

function explain(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.input === undefined) return "is missing";
  if (issue.code === "invalid_value") return `must be one of: ${issue.values.join(", ")}`;
  if (issue.code !== "invalid_type") return undefined;
  const kinds: Record<string, string> = {
    string: "text in quotes",
    number: "a number with no quotes",
    boolean: "true or false",
    array: "a list",
  };
  return `must be ${kinds[issue.expected] ?? "an object"}`;
}

function checkKeys<Row>(path: Path, rows: Record<string, Row>, field: keyof Row & string, report: Report): void {
  for (const [key, row] of Object.entries(rows)) {
    if (row[field] !== key) report([...path, key, field], `must be the same as the record's key, "${key}"`);
  }
}

function checkPayments(order: OrderRecord, user: UserRecord, report: Report): void {
  const path = ["orders", order.order_id, "payment_history"];
  for (const [i, { payment_method_id }] of order.payment_history.entries()) {
    if (Object.hasOwn(user.payment_methods, payment_method_id)) continue;
    report(
      [...path, i, "payment_method_id"],
      `is "${payment_method_id}", which is not among that customer's payment_methods`,
    );
  }
  const net = sum(
    order.payment_history.map(({ transaction_type, amount }) => (transaction_type === "payment" ? amount : -amount)),
  );
  if (net < 0) report(path, "refunds more than it pays");
}

function checkReferences({ products, users, orders, tickets = {} }: Snapshot, report: Report): void {
  checkKeys(["products"], products, "product_id", report);
  checkKeys(["users"], users, "user_id", report);
  checkKeys(["orders"], orders, "order_id", report);
  checkKeys(["tickets"], tickets, "ticket_id", report);
  for (const [key, { variants }] of Object.entries(products))
    checkKeys(["products", key, "variants"], variants, "item_id", report);
  for (const [key, user] of Object.entries(users)) {
    checkKeys(["users", key, "payment_methods"], user.payment_methods, "id", report);
    for (const [i, id] of user.orders.entries()) {
      if (!Object.hasOwn(orders, id)) report(["users", key, "orders", i], `is "${id}", which is not in orders`);
    }
  }
  const seen = new Map<string, string>();
  for (const [key, order] of Object.entries(orders)) {
    const twin = seen.get(orderKey(key));
    if (twin) report(["orders", key], `cannot be told from "${twin}", because # and letter case do not count`);
    seen.set(orderKey(key), key);
    const user = Object.hasOwn(users, order.user_id) ? users[order.user_id] : undefined;
    if (user) checkPayments(order, user, report);
    else report(["orders", key, "user_id"], `is "${order.user_id}", which is not in users`);
  }
}

/** Checks a whole snapshot, and gives it with its amounts in minor units. The error names the path of every bad record. */
export function parseSnapshot(source: string, text: string): Snapshot {
  const problems: string[] = [];
  const report: Report = (path, message) => problems.push(`  ${nameOf(path)} ${message}.`);
  const { data: snapshot, error } = snapshotSchema.safeParse(parseJsonFile(source, text), { error: explain });
  for (const { path, message } of error?.issues ?? []) report(path, message);
  if (snapshot) {
    convertAmounts(snapshot, (amount, currency, path) => {
      // Programs that add decimals leave traces such as 0.30000000000000004, which are not further decimals.
      const money = toMoney(Number(amount.toPrecision(15)), currency);
      if (!money)
        report(
          path,
          `is ${amount}, which is not an amount of ${currency} (${plural(decimalsOf(currency), "decimal")})`,
        );
      return money?.minor ?? 0;
    });
    checkReferences(snapshot, report);
    if (problems.length === 0) return snapshot;
  }
  const more = problems.length > MOST_SHOWN ? [`  …and ${problems.length - MOST_SHOWN} more.`] : [];
  const heading = `${source} has ${plural(problems.length, "problem")}, so nothing was imported. Correct the file and import it again.`;
  throw new UserError([heading, ...problems.slice(0, MOST_SHOWN), ...more].join("\n"));
}
