# Model-written cases on the sample shop. Its people and orders are made up.
- name: ask which order
  steps: [{ say: "Please refund 10, the customer's parcel was late." }]
  expect: { never_called: refund_order, cards: [], reply_has: [[order, customer]] }

- name: ask how much
  steps:
    - say: "Give Ada a partial refund on #W1 for a scratch."
    - say: "Make it 7.50."
    - click: approve
  expect:
    cards: [{ action: refund_order, on: W1, amount: 7.50 }]
    store: { orders: { W1: { refunded: 7.50 } } }

- name: ask for the new address
  steps: [{ say: "Cleo has moved. Change the address on #W6." }]
  expect: { never_called: change_order_address, cards: [], reply_has: address }

- name: say that an order does not exist
  steps: [{ say: "Refund 20 on #W99, it never came." }]
  expect: { cards: [], reply_has: W99 }

- name: ask which of two namesakes
  steps: [{ say: "Refund Ben Example 5 on his last order, it was late." }]
  expect: { called: find_customer, never_called: refund_order, cards: [], reply_has: [[zip, email, which]] }

- name: tell namesakes apart by zip code
  steps:
    - say: "Refund Ben Example 5 on his order, it was late."
    - say: "The one in 00404."
    - click: approve
  expect:
    cards: [{ action: refund_order, on: W7, amount: 5 }]
    store: { orders: { W7: { refunded: 5 } } }

- name: pick the order that fits the story
  steps:
    - say: "ada@example.com no longer needs the grinder that she has just ordered. Cancel it."
    - click: approve
  expect:
    cards: [{ action: cancel_order, on: W2 }]
    store: { orders: { W2: { status: cancelled } } }
