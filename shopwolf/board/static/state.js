// What the planner has chosen to see, and the signals by which the page's parts tell each other.

export const state = {
  shop: new URLSearchParams(location.search).get("shop"),
  by: "machine",
  zoom: 1,
  order: null, // the highlighted one
  preview: null, // a place in the front of `view.version`
  view: null, // the server's last drawing
};

const signals = new EventTarget();

/** "outdated" asks for a new drawing; "drawn" says that one is in the page. */
export const signal = (name) => signals.dispatchEvent(new Event(name));
export const on = (name, listener) => signals.addEventListener(name, listener);

export function change(choices) {
  Object.assign(state, choices);
  signal("outdated");
}
