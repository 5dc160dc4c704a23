// The approval rules as docs/approvals.md states them, written without the product's code. Amounts are in dollars.

export const APPROVERS = ["lead", "manager"];
export const PEOPLE = ["agent", "colleague", ...APPROVERS];

const total = (amounts) => amounts.reduce((a, b) => a + b, 0);
const union = (...lists) => [...new Set(lists.flat())];
const PAYS_BACK = ["refund_order", "return_items", "complete_return"];
const STATUS_AFTER = { return_items: "return requested", complete_return: "returned", exchange_items: "exchanged" };

/** What these cards give, with a return and its completion as one sum. */
function given(cards) {
  const isPromised = ({ order }) => cards.some((card) => card.order === order && card.tool === "return_items");
  return total(cards.filter((card) => card.tool !== "complete_return" || !isPromised(card)).map(({ value }) => value));
}

/** `orders` are `{ id, customer, paid }`. A card is `{ tool, order, value }`, and an exchange swaps like for like. */
export function rulebook({ approvals: rules, policy }, orders) {
  const cards = [];
  const shop = new Map(orders.map((order) => [order.id, { ...order, status: "delivered", refunded: 0, promised: 0 }]));

  function shopAllows({ tool, order, value }) {
    const { status, paid, refunded, promised } = shop.get(order);
    if (tool === "exchange_items") return status === "delivered";
    if (tool === "complete_return") return status === "return requested";
    if (tool === "return_items" && status !== "delivered") return false;
    return refunded + promised + value <= Math.min(paid, policy.largest_refund);
  }

  /** The card, those that are done, and those that were waiting before it. */
  function counting(card, belongs) {
    const isEarlier = (other) => !cards.includes(card) || cards.indexOf(other) < cards.indexOf(card);
    const counts = (other) => other.state === "done" || (other.state === "open" && isEarlier(other));
    return [card, ...cards.filter((other) => other !== card && counts(other) && belongs(other))];
  }

  function approversFor(card) {
    const customerOf = ({ order }) => shop.get(order).customer;
    const onOrder = given(counting(card, (other) => other.order === card.order));
    const forCustomer = given(counting(card, (other) => customerOf(other) === customerOf(card)));
    const byTeam = given(counting(card, () => true));
    const { self_confirm_up_to, two_approvers_above } = PAYS_BACK.includes(card.tool)
      ? rules.tools.refund_order
      : rules;
    if (onOrder > two_approvers_above || forCustomer > rules.per_customer_30_days || byTeam > rules.team_per_day)
      return 2;
    return onOrder > self_confirm_up_to ? 1 : 0;
  }

  const hasRoom = (person, card) =>
    given([card, ...cards.filter(({ confirmedBy }) => confirmedBy === person)]) <= rules.self_confirm_per_day;
  const couldPass = (person, needs) => APPROVERS.filter((approver) => approver !== person).length >= needs;

  function carryOut(card) {
    const order = shop.get(card.order);
    card.state = "done";
    order.status = STATUS_AFTER[card.tool] ?? order.status;
    if (card.tool === "return_items") order.promised = card.value;
    if (card.tool === "complete_return") order.promised = 0;
    if (card.tool === "refund_order" || card.tool === "complete_return") order.refunded += card.value;
    const waiting = cards.filter((other) => other.state === "open" && other.order === card.order);
    for (const other of waiting) if (!shopAllows(other)) other.state = "stale";
    for (const other of waiting) if (other.state === "open") other.needs = Math.max(other.needs, approversFor(other));
  }

  function approve(person, card) {
    if (!card.requesters.includes(person)) {
      if (APPROVERS.includes(person)) card.approvedBy = union(card.approvedBy, [person]);
      if (card.approvedBy.length >= Math.max(card.needs, 1)) carryOut(card);
    } else if (card.needs === 0 && hasRoom(person, card)) {
      card.confirmedBy = person;
      carryOut(card);
    } else if (!card.requesters.some((requester) => hasRoom(requester, card))) {
      card.needs = Math.max(card.needs, 1);
    }
  }

  function claim(person, card) {
    const freesAnApprover = card.requesters.some((other) => other !== person && APPROVERS.includes(other));
    if (card.requesters.includes(person) && card.needs > 0 && freesAnApprover && couldPass(person, card.needs))
      card.requesters = [person];
  }

  return {
    cards,
    shop,
    newThread: () => ({ spoke: [], lastCard: [], named: {} }),
    speak(person, thread, order) {
      if (order) thread.named[order] = person;
      thread.spoke = union(thread.spoke, [person]);
    },
    reset: (thread) => Object.assign(thread, { spoke: [], lastCard: [], named: {} }),
    /** Gives the card, unless it is refused. `after` is the card whose outcome the model is hearing. */
    propose(action, thread, after) {
      const requesters = union(
        after?.everAsked ?? [],
        thread.spoke.length > 0 ? thread.spoke : thread.lastCard,
        thread.named[action.order] ?? [],
      );
      const card = { ...action, thread, requesters, everAsked: requesters, approvedBy: [], state: "open" };
      if (!shopAllows(card)) return undefined;
      card.needs = Math.max(approversFor(card), requesters.some((person) => hasRoom(person, card)) ? 0 : 1);
      if (!requesters.some((person) => couldPass(person, card.needs))) return undefined;
      Object.assign(thread, { spoke: [], lastCard: requesters });
      cards.push(card);
      return card;
    },
    press(person, button, card) {
      card.needs = Math.max(card.needs, approversFor(card));
      if (button === "approve") approve(person, card);
      else if (button === "claim") claim(person, card);
      else if (card.requesters.includes(person) || APPROVERS.includes(person)) card.state = "closed";
    },
  };
}
