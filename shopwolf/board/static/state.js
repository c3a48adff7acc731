// What the user has chosen to see, and the signals by which the page's parts tell each other.

const address = new URLSearchParams(location.search);

export const state = {
  shop: address.get("shop"),
  machine: address.get("machine") ?? "", // a machine or stage to which the page is narrowed
  addingShop: false,
  tab: "chart",
  search: "",
  by: "machine",
  pace: null, // pixels an hour; 0 fits the whole plan, and null leaves it to the server to show a few days
  sort: "outcome",
  descending: false,
  everything: false, // whether a long list of orders is shown in full
  period: null, // of the work lists
  selected: null, // an order, with `batch` and `step` if one of its operations was picked
  selection: null, // what the server says of it
  preview: null, // the id of a what-if
  alternative: null, // a place in the front of `view.version`
  view: null, // the server's last drawing
};

const signals = new EventTarget();

/** "outdated" asks for a new drawing; "drawn" says that one is in the page, and "selected" that `selection` is new. */
export const signal = (name) => signals.dispatchEvent(new Event(name));
export const on = (name, listener) => signals.addEventListener(name, listener);

export function change(choices) {
  Object.assign(state, choices);
  signal("outdated");
}

/** The part of a query that says which plan is meant: the one in force, or one that is previewed. */
export function shownPlan() {
  const { shop, preview, alternative, view } = state;
  return { shop, preview, alternative, version: alternative === null ? null : view.version };
}

export const mayPlan = () => document.body.dataset.role === "plan";
