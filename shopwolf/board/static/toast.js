// A line at the foot of the page that tells how something went.

import { button, byId, element } from "./dom.js";

/** It stays until it is closed, or the next one takes its place. `controls` are more buttons for it. */
export function toast(text, ...controls) {
  const close = Object.assign(button("✕", hideToast), { ariaLabel: "Close" });
  byId("toast").replaceChildren(element("span", {}, text), ...controls, close);
}

export const hideToast = () => byId("toast").replaceChildren();
