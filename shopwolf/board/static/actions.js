// The forms. A field's name is its name in the event, and `text` says what a filled form would do.
// A change is previewed. A `report` tells what has happened already, so it can also be sent at once.

import { spokenValue } from "./times.js";

const product = { name: "product", label: "Product", choices: "products" };
const quantity = { name: "quantity", label: "Quantity", kind: "amount" };
const due = { name: "due", label: "Due", kind: "day", optional: true };
const order = { name: "order", label: "Order", choices: "orders" };
const part = { ...quantity, name: "part", optional: true, hint: "empty for the whole order" };
const machine = { name: "machine", label: "Machine", choices: "machines" };
const anyMachine = { ...machine, optional: true, hint: "empty for all" };
const from = { name: "from", label: "From", kind: "time" };
const until = { name: "until", label: "Until", kind: "time" };
const labels = { name: "labels", label: "Labels", kind: "labels", optional: true, hint: "Name: text, one to a line" };
export const good = { name: "done", label: "Good pieces", kind: "count", optional: true };
export const scrap = { name: "scrapped", label: "Scrap", kind: "count", optional: true };

const unchanged = (field) => ({ ...field, optional: true, onlyIfEdited: true });
const asPart = ({ part: amount, ...rest }) => ({ ...rest, quantity: amount });
const ofOrder = (values) => `${values.part ? `${values.part} of ` : ""}order ${values.order}`;
const ofOperation = ({ order: name, batch, step }) => `${name}·${batch} ${step}`;

function period(values) {
  const [start, end] = [values.from, values.until].map((value) => value !== undefined && spokenValue(value));
  return [start && ` from ${start}`, end && ` until ${end}`].filter(Boolean).join("");
}

export const QUOTE_FIELDS = [product, quantity, due];

export const ACTIONS = {
  insert: {
    title: "A new order",
    type: "order.inserted",
    fields: [{ name: "id", label: "Order" }, product, quantity, due, labels],
    data: (values) => ({ orders: [values] }),
    text: (values) => `New order ${values.id}: ${values.quantity} × ${values.product}`,
  },
  change: {
    title: "Change an order",
    type: "order.changed",
    fields: [
      order,
      unchanged(quantity),
      unchanged(due),
      unchanged({ name: "release", label: "Not before", kind: "day", hint: "as when material is late" }),
      unchanged({ name: "weight", label: "Weight", kind: "amount", hint: "how much its lateness counts" }),
      unchanged(labels),
    ],
    text: ({ order: name, ...edits }) => `Change order ${name}: ${Object.entries(edits).map(edit).join(", ")}`,
  },
  expedite: {
    title: "Expedite an order",
    type: "order.expedited",
    fields: [order, { ...due, label: "New due date", optional: false }, part],
    data: asPart,
    text: (values) => `Expedite ${ofOrder(values)} to ${spokenValue(values.due)}`,
  },
  cancel: {
    title: "Cancel an order",
    type: "order.cancelled",
    fields: [order, part],
    data: asPart,
    text: (values) => `Cancel ${ofOrder(values)}`,
  },
  overtime: {
    title: "Add overtime",
    type: "overtime.added",
    fields: [anyMachine, from, until],
    text: (values) => `Overtime on ${values.machine ?? "all machines"}${period(values)}`,
  },
  "no-overtime": {
    title: "Remove overtime",
    type: "overtime.removed",
    fields: [anyMachine, from, until],
    text: (values) => `No overtime on ${values.machine ?? "all machines"}${period(values)}`,
  },
  crew: {
    title: "Change a crew or tool",
    type: "resource.changed",
    fields: [
      { name: "resource", label: "Crew or tool", choices: "crews" },
      { name: "count", label: "How many there are", kind: "count" },
      { ...from, optional: true, hint: "empty for now" },
      { ...until, optional: true, hint: "empty for good" },
    ],
    text: (values) => `${values.count} of ${values.resource}${period(values)}`,
  },
  down: {
    title: "A breakdown or a planned stop",
    type: "machine.down",
    report: "Report it down",
    fields: [
      machine,
      { ...from, optional: true, hint: "empty for now" },
      { ...until, optional: true, hint: "empty if unknown" },
      { name: "restart", label: "The interrupted work starts over", kind: "check" },
    ],
    text: (values) => `${values.machine} is down${period(values)}`,
  },
  up: {
    title: "A machine works again",
    type: "machine.up",
    report: "Report it up",
    fields: [machine],
    text: (values) => `${values.machine} works again`,
  },
  tick: {
    title: "Move the shop's clock on",
    type: "clock.ticked",
    report: "Move the clock",
    fields: [{ name: "at", label: "To", kind: "time" }],
  },
  move: {
    title: "Move",
    operation: true,
    fields: [
      { ...machine, choices: "able" },
      unchanged({ name: "start", label: "Start", kind: "time", hint: "as it is for the first room" }),
    ],
  },
  started: {
    title: "Report the start of",
    type: "operation.started",
    report: "Report it started",
    operation: true,
    fields: [
      { ...machine, choices: "able" },
      { name: "at", label: "When", kind: "time", optional: true, hint: "empty for now" },
    ],
    text: (values) => `${ofOperation(values)} has started`,
  },
  completed: {
    title: "Report the end of",
    type: "operation.completed",
    report: "Report it done",
    operation: true,
    fields: [good, scrap, { name: "at", label: "When", kind: "time", optional: true, hint: "empty for now" }],
    text: (values) => `${ofOperation(values)} is done`,
  },
};

function edit([name, value]) {
  if (name === "labels") return "labels";
  return name === "due" || name === "release" ? `${name} ${spokenValue(value)}` : `${name} ${value}`;
}
