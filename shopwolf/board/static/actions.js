// The forms. A field's name is its name in the event; a form with no `type` asks for a quote.

const product = { name: "product", label: "Product", choices: "products" };
const quantity = { name: "quantity", label: "Quantity", kind: "count" };
const due = { name: "due", label: "Due", kind: "time", optional: true };
const order = { name: "order", label: "Order", choices: "orders" };
const part = { ...quantity, optional: true, hint: "empty for the whole order" };
const machine = { name: "machine", label: "Machine", choices: "machines" };

const asOrders = (values) => ({ orders: [values] });

export const ACTIONS = {
  quote: {
    button: "Quote",
    title: "When could an order ship?",
    submit: "Get a quote",
    fields: [product, quantity, due],
    data: asOrders,
  },
  insert: {
    button: "New order",
    title: "Insert an order",
    submit: "Insert",
    type: "order.inserted",
    fields: [{ name: "id", label: "Order" }, product, quantity, due],
    data: asOrders,
  },
  expedite: {
    button: "Expedite",
    title: "Move a due date",
    submit: "Move the date",
    type: "order.expedited",
    fields: [order, { ...due, label: "New due", optional: false }, part],
  },
  cancel: {
    button: "Cancel order",
    title: "Cancel an order",
    submit: "Cancel the order",
    type: "order.cancelled",
    fields: [order, part],
  },
  down: {
    button: "Breakdown",
    title: "Report a breakdown",
    submit: "Report it down",
    type: "machine.down",
    fields: [
      machine,
      { name: "until", label: "Until", kind: "time", optional: true, hint: "empty if unknown" },
      { name: "restart", label: "The interrupted work starts over", kind: "check" },
    ],
  },
  up: {
    button: "Machine up",
    title: "A machine works again",
    submit: "Report it up",
    type: "machine.up",
    fields: [machine],
  },
};
