// A made-up Shopify shop, and how the Admin API shows it. Amounts are in cents, and tax is a tenth on top.
const gid = (type, id) => `gid://shopify/${type}/${id}`;
const sumOf = (all, amountOf) => all.reduce((total, each) => total + amountOf(each), 0);
const taxed = (cents) => Math.round(cents * 1.1);

let serial = 5000;
export const newId = (type) => gid(type, ++serial);

/** Pages are short, so that every list of three or more needs its cursor followed. */
export const connection =
  (all, longest = 2) =>
  ({ first, after }) => {
    const start = Number(after ?? 0);
    const end = start + Math.min(first, longest);
    return { nodes: all.slice(start, end), pageInfo: { hasNextPage: end < all.length, endCursor: String(end) } };
  };
export const whole = (all) => connection(all, 250);

/** The shop's own currency is always different, so that reading it shows. */
export const bag = (cents, { currency }) => ({
  presentmentMoney: { amount: String(cents / 100), currencyCode: currency },
  shopMoney: { amount: String(cents * 7), currencyCode: "SEK" },
});

const variant = (id, colour, cents, availableForSale = true) => ({
  id: gid("ProductVariant", id),
  cents,
  price: (cents / 100).toFixed(2),
  availableForSale,
  selectedOptions: [{ name: "Colour", value: colour }],
});

export function newShop() {
  const products = [
    {
      id: gid("Product", 1),
      title: "Kettle",
      all: [
        variant(11, "Red", 10_000),
        variant(12, "Blue", 8000),
        variant(13, "Gold", 12_000),
        variant(14, "Green", 9000, false),
      ],
    },
    { id: gid("Product", 2), title: "Tea Mug", all: [variant(21, "White", 1000)] },
    { id: gid("Product", 3), title: "Travel Mug", all: [variant(31, "Default Title", 2000)] },
  ].map((product) => ({ ...product, status: "ACTIVE", variants: connection(product.all) }));
  const variants = products.flatMap((product) => product.all.map((each) => ({ ...each, product })));
  const address = () => ({
    id: newId("MailingAddress"),
    firstName: "Sample",
    lastName: "O'Neil",
    phone: "+15550100",
    address1: "1 Sample Street",
    address2: "Flat 2",
    city: "Austin",
    provinceCode: "TX",
    countryCodeV2: "US",
    zip: "73301",
  });
  const customers = [
    [7, "Sample", "sample@example.com", address()],
    [8, "Other", "sample@example.com.example.org", null],
    [9, "Third", null, null],
  ].map(([id, firstName, emailAddress, defaultAddress]) => ({
    id: gid("Customer", id),
    firstName,
    lastName: "O'Neil",
    displayName: `${firstName} O'Neil`,
    defaultEmailAddress: emailAddress && { emailAddress },
    defaultAddress,
  }));
  const orders = [];
  const variantOf = (id) => variants.find((each) => each.id === id);
  const lineOf = (id, quantity, shipped = false) => ({
    id: newId("LineItem"),
    parcelLine: newId("FulfillmentLineItem"),
    variant: variantOf(id),
    quantity,
    shipped,
  });

  /** `items` gives quantities by variant. `giftCard` is the part that one paid. */
  function addOrder({ items = { 11: 1 }, shipped = false, currency = "USD", giftCard = 0, ...more } = {}) {
    const lines = Object.entries(items).map(([id, quantity]) => lineOf(gid("ProductVariant", id), quantity, shipped));
    const order = {
      id: newId("Order"),
      name: `#${1001 + orders.length}`,
      currency,
      lines,
      customer: customers[0],
      shippingAddress: address(),
      createdAt: new Date().toISOString(),
      refunds: [],
      returns: [],
      disputes: [],
      ...more,
    };
    const sale = (gateway, cents, accountNumber) => ({
      id: newId("OrderTransaction"),
      kind: "SALE",
      status: "SUCCESS",
      gateway,
      cents,
      accountNumber,
    });
    order.transactions = [
      sale("shopify_payments", totalOf(order) - giftCard, "•••• •••• •••• 4242"),
      ...(giftCard ? [sale("gift_card", giftCard)] : []),
    ];
    orders.push(order);
    return order;
  }
  return { products, customers, orders, variantOf, lineOf, addOrder };
}

export const totalOf = ({ lines }) => sumOf(lines, ({ variant, quantity }) => taxed(variant.cents) * quantity);

export function leftOn(order, sale) {
  const refunds = order.transactions.filter(({ parentId, status }) => parentId === sale.id && status !== "FAILURE");
  return sale.cents - sumOf(refunds, ({ cents }) => cents);
}

const salesOf = (order) => order.transactions.filter(({ kind }) => kind === "SALE");
export const paidOn = (order) => sumOf(salesOf(order), (sale) => leftOn(order, sale));

/** Never more than is left. */
export function suggest(order, wanted) {
  let left = wanted;
  return salesOf(order).flatMap((sale) => {
    const cents = Math.min(left, leftOn(order, sale));
    left -= cents;
    return cents > 0 ? [{ parentTransaction: sale, parentId: sale.id, cents, amountSet: bag(cents, order) }] : [];
  });
}

export function returnView(order, one) {
  const worth = (lines, wanted) =>
    sumOf(wanted, ({ id, quantity }) => taxed(lines.find((line) => line.id === id).variant.cents) * quantity);
  return {
    ...one,
    returnLineItems: connection(
      one.lines.map((line) => ({ ...line, __typename: "ReturnLineItem", fulfillmentLineItem: { lineItem: line.of } })),
    ),
    exchangeLineItems: connection(
      one.exchanges.map((line) => ({
        ...line,
        title: line.variant.product.title,
        variantTitle: line.variant.selectedOptions[0].value,
      })),
    ),
    suggestedFinancialOutcome({ returnLineItems, exchangeLineItems }) {
      const back = worth(one.lines, returnLineItems) - worth(one.exchanges, exchangeLineItems);
      const refund = { __typename: "RefundReturnOutcome", suggestedTransactions: suggest(order, back) };
      return {
        financialTransfer: back < 0 ? { __typename: "InvoiceReturnOutcome", amount: bag(-back, order) } : refund,
      };
    },
  };
}

export function orderView(order) {
  if (!order) return null;
  const shipped = order.lines.some((line) => line.shipped);
  const transactions = order.transactions.map((each) => ({
    ...each,
    formattedGateway: each.gateway === "gift_card" ? "Gift card" : "Shopify Payments",
    parentTransaction: each.parentId && { id: each.parentId },
    amountSet: bag(each.cents, order),
  }));
  return {
    ...order,
    displayFulfillmentStatus: shipped ? "FULFILLED" : "UNFULFILLED",
    displayFinancialStatus: order.refunds.length > 0 ? "PARTIALLY_REFUNDED" : "PAID",
    presentmentCurrencyCode: order.currency,
    taxesIncluded: false,
    currentTotalPriceSet: bag(totalOf(order), order),
    totalOutstandingSet: bag(
      Math.min(totalOf(order) - paidOn(order), order.edited ? Number.POSITIVE_INFINITY : 0),
      order,
    ),
    fulfillments: shipped
      ? [{ status: "SUCCESS", deliveredAt: order.deliveredAt, trackingInfo: [{ company: "UPS", number: "1Z999" }] }]
      : [],
    transactions,
    refunds: order.refunds.map((refund) => ({
      ...refund,
      transactions: whole(transactions.filter(({ refundId }) => refundId === refund.id)),
    })),
    returns: connection(order.returns),
    lineItems: connection(
      order.lines.map(({ id, variant, quantity, shipped }) => ({
        id,
        title: variant.product.title,
        currentQuantity: quantity,
        unfulfilledQuantity: shipped ? 0 : quantity,
        discountedUnitPriceAfterAllDiscountsSet: bag(variant.cents, order),
        product: variant.product,
        variant,
      })),
    ),
    suggestedRefund({ refundLineItems }) {
      const worth = sumOf(
        refundLineItems ?? [],
        ({ lineItemId, quantity }) => taxed(order.lines.find(({ id }) => id === lineItemId).variant.cents) * quantity,
      );
      return { maximumRefundableSet: bag(paidOn(order), order), suggestedTransactions: suggest(order, worth) };
    },
  };
}
