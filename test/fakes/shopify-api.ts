// The queries and mutations of the Shopify fake.
import { keyIn } from "./shopify-schema.js";
import {
  bag,
  connection,
  leftOn,
  newId,
  orderView,
  paidOn,
  returnView,
  suggest,
  totalOf,
  whole,
} from "./shopify-shop.js";

/** As loose as the real search: a phrase matches any value that holds it. Anything but plain terms is a fault. */
function searching(query, fields) {
  const terms = [...(query ?? "").matchAll(/(\w+):(?:"((?:[^"\\]|\\.)*)"|\*([\p{L}\p{N}]+)\*)( |$)/guy)];
  if (terms.map(([all]) => all).join("") !== (query ?? "")) throw new Error(`A search was altered: ${query}`);
  return (record) =>
    terms.every(([, field, phrase, word]) =>
      fields[field](record)
        ?.toLowerCase()
        .includes((word ?? phrase.replace(/\\(.)/g, "$1")).toLowerCase()),
    );
}

const cents = (amount) => Math.round(Number(amount) * 100);
const no = (message) => ({ userErrors: [{ message }], orderCancelUserErrors: [{ message }] });
const yes = (payload) => ({ ...payload, userErrors: [], orderCancelUserErrors: [] });
const toAddress = ({ countryCode, ...input }) => ({
  ...input,
  id: newId("MailingAddress"),
  countryCodeV2: countryCode,
});

export function adminApi(shop, behaviour) {
  const orderWith = (id) => shop.orders.find((order) => order.id === id);
  const customerWith = (id) => shop.customers.find((customer) => customer.id === id);
  const ownerOf = (id) => shop.orders.find(({ returns }) => returns.some((one) => one.id === id));
  const [edits, jobs, keys] = [new Map(), new Map(), new Map()];

  function refund(order, shares, more) {
    const id = newId("Refund");
    order.refunds.push({ id, ...more });
    const made = shares.map(({ parentId, cents }) => ({
      id: newId("OrderTransaction"),
      kind: "REFUND",
      status: behaviour.refundStatus,
      gateway: order.transactions.find((sale) => sale.id === parentId).gateway,
      parentId,
      cents,
      refundId: id,
      amountSet: bag(cents, order),
    }));
    order.transactions.push(...made);
    return { id, transactions: whole(made) };
  }
  const tooMuch = (order, shares) =>
    shares.some(
      ({ parentId, cents }) =>
        cents >
        leftOn(
          order,
          order.transactions.find(({ id }) => id === parentId),
        ),
    );

  function returnable(order) {
    const taken = (line) =>
      order.returns
        .flatMap(({ lines }) => lines)
        .filter(({ of }) => of === line)
        .reduce((total, each) => total + each.unprocessedQuantity, 0);
    return order.lines
      .filter(({ shipped }) => shipped)
      .map((line) => ({
        line,
        quantity: line.quantity - taken(line),
        fulfillmentLineItem: { id: line.parcelLine, lineItem: line },
      }));
  }

  function editView(id) {
    const { order, lines } = edits.get(id);
    const total = totalOf({ lines });
    const shown = lines.map((line) => ({ ...line, id: line.id.replace("LineItem", "CalculatedLineItem") }));
    return {
      __typename: "CalculatedOrder",
      id,
      totalPriceSet: bag(total, order),
      totalOutstandingSet: bag(total - paidOn(order), order),
      lineItems: connection(shown),
    };
  }

  function setAddress({ customerId, address }) {
    const made = toAddress(address);
    customerWith(customerId).defaultAddress = made;
    return yes({ address: made });
  }

  return {
    refundElsewhere: (order, wanted) => refund(order, suggest(order, wanted), { note: "By hand" }),
    root: {
      currentAppInstallation: () => ({ accessScopes: behaviour.scopes.map((handle) => ({ handle })) }),
      shop: { currencyCode: "USD" },
      order: ({ id }) => orderView(orderWith(id)),
      orders: (args) =>
        connection(shop.orders.toReversed().filter(searching(args.query, { name: ({ name }) => name })))(args),
      customers: (args) =>
        connection(
          shop.customers.filter(
            searching(args.query, {
              email: (each) => each.defaultEmailAddress?.emailAddress,
              first_name: (each) => each.firstName,
              last_name: (each) => each.lastName,
            }),
          ),
        )(args),
      customer: ({ id }) =>
        customerWith(id) && {
          ...customerWith(id),
          orders: whole(shop.orders.filter(({ customer }) => customer?.id === id).map(orderView)),
        },
      products: (args) =>
        connection(shop.products.filter(searching(args.query, { title: ({ title }) => title })))(args),
      product: ({ id }) => shop.products.find((product) => product.id === id),
      return: ({ id }) =>
        returnView(
          ownerOf(id),
          ownerOf(id).returns.find((one) => one.id === id),
        ),
      returnReasonDefinitions: ({ handles }) => ({
        nodes: handles.includes("other-reason") ? [{ id: "gid://shopify/ReturnReasonDefinition/1" }] : [],
      }),
      node: ({ id }) => editView(id),
      returnableFulfillments: (args) =>
        connection([{ returnableFulfillmentLineItems: whole(returnable(orderWith(args.orderId))) }])(args),
      returnCalculate({ input }) {
        const order = orderWith(input.orderId);
        const priced = (total) => ({ subtotalSet: bag(total, order), totalTaxSet: bag(total / 10, order) });
        return {
          returnLineItems: input.returnLineItems.map(({ fulfillmentLineItemId: id, quantity }) =>
            priced(-order.lines.find(({ parcelLine }) => parcelLine === id).variant.cents * quantity),
          ),
          exchangeLineItems: input.exchangeLineItems.map(({ variantId, quantity }) =>
            priced(shop.variantOf(variantId).cents * quantity),
          ),
        };
      },
      /** It is done when it is asked for the second time. */
      job({ id }) {
        const job = jobs.get(id);
        if (++job.polls === 2 && !behaviour.jobFails) job.run();
        return { id, done: job.polls >= 2 };
      },

      refundCreate({ input }, _, info) {
        const key = keyIn(info);
        if (!key) throw new Error("refundCreate needs @idempotent");
        if (keys.has(key)) return keys.get(key);
        const order = orderWith(input.orderId);
        if (input.currency !== order.currency) return no("Currency must be the presentment currency");
        if (input.notify !== false) throw new Error("The customer would be told");
        const shares = input.transactions.map(({ parentId, amount }) => ({ parentId, cents: cents(amount) }));
        if (tooMuch(order, shares)) return no("Refund amount is greater than net payment received");
        keys.set(key, yes({ refund: refund(order, shares, { note: input.note }) }));
        return keys.get(key);
      },
      orderCancel({ orderId }) {
        const order = orderWith(orderId);
        if (order.cancelledAt || order.hold) return no("Cannot cancel this order");
        const id = newId("Job");
        const run = () => {
          order.cancelledAt = new Date().toISOString();
          refund(order, suggest(order, paidOn(order)), {});
        };
        jobs.set(id, { polls: 0, run });
        if (behaviour.jobAtOnce) run();
        return yes({ job: { id, done: false } });
      },
      returnCreate({ returnInput: { orderId, returnLineItems, exchangeLineItems } }) {
        const order = orderWith(orderId);
        if (returnLineItems.some((line) => !line.returnReasonDefinitionId))
          return no("Either return reason or return reason definition must be provided");
        const from = (id) => returnable(order).find(({ fulfillmentLineItem }) => fulfillmentLineItem.id === id);
        if (
          returnLineItems.some(({ fulfillmentLineItemId, quantity }) => quantity > from(fulfillmentLineItemId).quantity)
        )
          return no("Quantity is too high");
        const made = {
          id: newId("Return"),
          name: `${order.name}-R${order.returns.length + 1}`,
          status: "OPEN",
          lines: returnLineItems.map(({ fulfillmentLineItemId, quantity, returnReasonNote }) => {
            const of = from(fulfillmentLineItemId).line;
            return {
              id: newId("ReturnLineItem"),
              of,
              variant: of.variant,
              unprocessedQuantity: quantity,
              returnReasonNote,
            };
          }),
          exchanges: exchangeLineItems.map(({ variantId, quantity }) => ({
            id: newId("ExchangeLineItem"),
            variant: shop.variantOf(variantId),
            unprocessedQuantity: quantity,
          })),
        };
        order.returns.push(made);
        return yes({ return: made });
      },
      returnProcess({ input }) {
        const order = ownerOf(input.returnId);
        const one = order.returns.find(({ id }) => id === input.returnId);
        if (one.status !== "OPEN") return no("The return is not open");
        for (const { id, quantity } of [...input.returnLineItems, ...input.exchangeLineItems]) {
          const line = [...one.lines, ...one.exchanges].find((each) => each.id === id);
          line.unprocessedQuantity -= quantity;
          if (line.of) line.of.quantity -= quantity;
          else order.lines.push(shop.lineOf(line.variant.id, quantity));
        }
        one.status = "CLOSED";
        const shares = input.financialTransfer?.issueRefund.orderTransactions.map(
          ({ parentId, transactionAmount }) => ({ parentId, cents: cents(transactionAmount.amount) }),
        );
        if (shares) refund(order, shares, { return: one });
        return yes({ return: one });
      },
      orderEditBegin({ id }) {
        const order = orderWith(id);
        if (order.hold) return no("The order cannot be edited");
        const edit = newId("CalculatedOrder");
        edits.set(edit, { order, lines: order.lines.map((line) => ({ ...line })) });
        return yes({ calculatedOrder: editView(edit) });
      },
      orderEditAddVariant({ id, variantId, quantity }) {
        edits.get(id).lines.push(shop.lineOf(variantId, quantity));
        return yes({ calculatedOrder: editView(id) });
      },
      orderEditSetQuantity({ id, lineItemId, quantity }) {
        edits.get(id).lines.find((line) => line.id.replace("LineItem", "CalculatedLineItem") === lineItemId).quantity =
          quantity;
        return yes({ calculatedOrder: editView(id) });
      },
      orderEditCommit({ id }) {
        const { order, lines } = edits.get(id);
        return yes({ order: Object.assign(order, { lines, edited: true }) });
      },
      orderUpdate({ input: { id, shippingAddress } }) {
        if (shippingAddress.provinceCode === "ZZ") return no("Province is not valid");
        return yes({ order: orderView(Object.assign(orderWith(id), { shippingAddress: toAddress(shippingAddress) })) });
      },
      customerAddressCreate: setAddress,
      customerAddressUpdate: setAddress,
    },
  };
}
