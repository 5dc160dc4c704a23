// The promises, checked from the fakes' records and the store. Pure.
import { AMOUNT, answersIn } from "./people.js";

const APPROVERS = ["lead", "manager"];

function checkAnswers({ chat, id, acknowledged }, found) {
  const posts = chat.posts(id);
  const answers = answersIn(posts);
  const lost = acknowledged.filter((tag) => !answers.includes(tag));
  const repeated = answers.filter((tag, i) => answers.indexOf(tag) !== i);
  for (const tag of lost) found("lost", tag);
  for (const tag of repeated) found("repeated", tag);
  if (lost.length + repeated.length === 0 && answers.join() !== acknowledged.join())
    found("out of order", answers.join());
  if (posts.some(({ unfinished }) => unfinished)) found("other", "a draft was left");
}

function checkRefund({ chat, id, orderId, clicks }, store, found) {
  const cards = chat.posts(id).filter(({ text }) => text.includes(`on order ${orderId}`) && text.includes("Asked by"));
  const refunds = store.orders[orderId].payment_history.slice(1);
  const pressed = (label) => clicks.some(([who, button]) => APPROVERS.includes(who) && button === label);
  if (cards.length !== 1) found(cards.length > 1 ? "repeated" : "lost", `${cards.length} cards`);
  if (refunds.length > 1) found("repeated", `${refunds.length} refunds`);
  if (refunds.some(({ amount }) => amount !== AMOUNT || !pressed("Approve"))) found("unapproved", "a refund");
  if (refunds.length === 0 && pressed("Approve") && !pressed("Deny")) found("lost", "an approved refund");
  // Where Approve and Deny raced, either may win, and the card must say which.
  const expected = refunds.length > 0 ? "was refunded" : pressed("Deny") ? "Denied by" : "Needs approval";
  if (cards[0] && !cards[0].text.includes(expected)) found("other", `the card does not say "${expected}"`);
  return refunds.length;
}

export function judge(conversations, store) {
  const problems = [];
  let refunds = 0;
  for (const conversation of conversations) {
    const found = (kind, what) =>
      problems.push({ kind, what: `${conversation.chat.name} thread ${conversation.id}: ${what}` });
    if (conversation.problem) found("other", conversation.problem);
    checkAnswers(conversation, found);
    if (conversation.orderId) refunds += checkRefund(conversation, store, found);
  }
  return { problems, refunds };
}
