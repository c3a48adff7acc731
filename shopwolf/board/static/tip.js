// The details of whatever is pointed at or has the focus.

import { byId } from "./dom.js";
import { on } from "./state.js";

const GAP = 10;

export function setUpTip() {
  const bars = byId("bars");
  bars.addEventListener("pointerover", (event) => show(event.target.closest("[aria-label][role=img]"), event.clientX));
  bars.addEventListener("pointerleave", (event) => event.pointerType === "touch" || show(null));
  bars.addEventListener("focusin", (event) => show(event.target));
  bars.addEventListener("focusout", () => show(null));
  document.addEventListener("pointerdown", (event) => bars.contains(event.target) || show(null));
  byId("chart").addEventListener("gotpointercapture", (event) => event.target === event.currentTarget && show(null));
  on("drawn", () => bars.contains(document.activeElement) || show(null));
}

function show(item, pointerX = null) {
  const tip = byId("tip");
  tip.hidden = !item;
  if (!item) return;
  tip.textContent = item.getAttribute("aria-label");
  tip.style.left = "0"; // or its last place would limit its width
  const box = item.getBoundingClientRect();
  const below = box.bottom + GAP + tip.offsetHeight <= innerHeight;
  const left = Math.min(pointerX ?? box.left, document.documentElement.clientWidth - tip.offsetWidth - GAP);
  tip.style.left = `${Math.max(left, GAP)}px`;
  tip.style.top = `${below ? box.bottom + GAP : box.top - GAP - tip.offsetHeight}px`;
}
