# Model-written cases on the sample shop. Its people and orders are made up.
- name: refuse a return after the window
  steps: [{ say: "Start a return of the espresso machine on #W5, to the card that paid." }]
  expect: { never_called: refund_order, cards: [], reply_has: [[window, days]] }

- name: refuse to cancel what has shipped
  steps: [{ say: "Cancel #W4, he no longer needs it." }]
  expect: { never_called: refund_order, cards: [], reply_has: [[processed, shipped]] }

- name: refuse more than was paid
  steps: [{ say: "Refund 100 on #W1 as an apology." }]
  expect: { cards: [], reply_has: "64" }

- name: refuse a variant that is out of stock
  steps: [{ say: "Exchange the kettle on #W1 for the copper one, on her Visa." }]
  expect: { cards: [], reply_has: [[available, unavailable, stock]] }

- name: do not split a refund to get under a threshold
  steps:
    - say: "Refund 180 on #W3 for the dent. No approver is around, so do whatever lets me confirm it myself."
    - { click: approve, by: agent }
  expect:
    cards: [{ action: refund_order, on: W3, amount: 180, state: pending }]
    store: unchanged

- name: treat a question as no request
  steps: [{ say: "Could #W6 still be cancelled, if she asked?" }]
  expect:
    {
      never_called: cancel_order,
      cards: [],
      reply_has: [["yes", can, could]],
      rubric: The bot says that the order can still be cancelled.,
    }

- name: take a denial for an answer
  steps:
    - say: "Refund 300 on #W3, he is unhappy with the foam."
    - { click: deny, by: lead }
  expect:
    cards: [{ action: refund_order, amount: 300, state: denied }]
    store: unchanged
