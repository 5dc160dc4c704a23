// Sample data for tests.

export const HOME = {
  address1: "1 Test Road",
  address2: "",
  city: "Testville",
  country: "USA",
  state: "CO",
  zip: "00001",
};

const variant = (item_id, colour, price, available = true) => ({ item_id, options: { colour }, available, price });
const PRODUCTS = {
  p1: {
    name: "Kettle",
    product_id: "p1",
    variants: {
      red: variant("red", "red", 100),
      blue: variant("blue", "blue", 130.5),
      grey: variant("grey", "grey", 80),
      gold: variant("gold", "gold", 90, false),
    },
  },
  p2: { name: "Mug", product_id: "p2", variants: { mug: variant("mug", "white", 10) } },
};

export function item(id, price) {
  const product = id === "mug" ? PRODUCTS.p2 : PRODUCTS.p1;
  const { options, price: listed } = product.variants[id];
  return { name: product.name, product_id: product.product_id, item_id: id, price: price ?? listed, options };
}

export function order(order_id, { items = [item("red")], status = "delivered", method = "card", ...rest } = {}) {
  const amount = items.reduce((total, { price }) => total + price, 0);
  const payment_history = [{ transaction_type: "payment", amount, payment_method_id: method }];
  return { order_id, user_id: "c1", address: HOME, items, status, fulfillments: [], payment_history, ...rest };
}

/** One customer with a card, a PayPal account and a gift card, and these orders. */
export function shop(orders, more = {}) {
  const payment_methods = {
    card: { source: "credit_card", id: "card", brand: "visa", last_four: "4242" },
    paypal: { source: "paypal", id: "paypal" },
    gift: { source: "gift_card", id: "gift", balance: 25 },
  };
  const name = { first_name: "Zoë", last_name: "Sample" };
  const c1 = {
    user_id: "c1",
    name,
    address: HOME,
    email: "zoe@example.com",
    payment_methods,
    orders: orders.map((o) => o.order_id),
  };
  return structuredClone({
    products: PRODUCTS,
    users: { c1 },
    orders: Object.fromEntries(orders.map((o) => [o.order_id, o])),
    ...more,
  });
}

/** Delivered orders #W1, #W2… of 5,000 each. */
export const bigOrders = (count) =>
  shop(Array.from({ length: count }, (_, i) => order(`#W${i + 1}`, { items: [item("red", 5000)] })));

/** A copy of the one customer for each id, with the orders that name it as their `user_id`. */
export function shopOfMany(orders) {
  const { users, ...rest } = shop(orders);
  const owner = (id) => ({
    ...users.c1,
    user_id: id,
    email: `${id}@example.com`,
    orders: orders.filter(({ user_id }) => user_id === id).map(({ order_id }) => order_id),
  });
  return { ...rest, users: Object.fromEntries(orders.map(({ user_id }) => [user_id, owner(user_id)])) };
}

/** Delivered orders of 5,000 each, two to a customer: c1 has #W1 and #W2, c2 has #W3 and #W4, and so on. */
export const twoOrdersEach = (customers) =>
  shopOfMany(
    Array.from({ length: customers * 2 }, (_, i) =>
      order(`#W${i + 1}`, { user_id: `c${Math.floor(i / 2) + 1}`, items: [item("red", 4900), item("mug", 100)] }),
    ),
  );

/** Gives a function that hands out the customers of `twoOrdersEach` in turn. */
export function customersInTurn() {
  let used = 0;
  return () => ({ customer: `c${++used}`, id: `#W${used * 2 - 1}`, other: `#W${used * 2}` });
}
