// The selected order across its steps.
// Its bars are copied onto a veil, since restyling thousands of others would take many frames.

import { byId, shape } from "./dom.js";
import { state } from "./state.js";

const layer = byId("highlight");
const cursor = shape("rect", { class: "cursor" });

export function showHighlight() {
  const picture = byId("bars").firstElementChild;
  if (!picture) return;
  const size = { width: picture.getAttribute("width"), height: picture.getAttribute("height") };
  for (const [name, value] of Object.entries(size)) layer.setAttribute(name, value);
  const pieces = piecesOfOrder();
  const copies = pieces.map((piece) => piece.cloneNode(true));
  for (const copy of copies) {
    copy.removeAttribute("tabindex");
    copy.classList.remove("faint");
  }
  layer.replaceChildren();
  if (pieces.length) layer.append(shape("rect", { class: "veil", ...size }), routes(pieces), ...copies);
  markFocus(picture.querySelector(".op:focus-visible"));
}

/** Frame the bar that has the keyboard's focus, or else the selected one. */
export function markFocus(focused) {
  const bar = focused ?? selectedBar();
  cursor.remove();
  if (!bar) return;
  for (const [name, value] of Object.entries(boxOf(bar))) cursor.setAttribute(name, value);
  layer.append(cursor);
}

export function boxOf(bar) {
  const [x, y, width, height] = ["x", "y", "width", "height"].map((name) => bar.firstElementChild[name].baseVal.value);
  return { x, y, width, height };
}

export function piecesOfOrder() {
  return state.selected ? [...byId("bars").querySelectorAll(`[data-order="${CSS.escape(state.selected.order)}"]`)] : [];
}

/** Of an operation that was paused, the bar of its last segment. */
export function selectedBar() {
  const { batch, step } = state.selected ?? {};
  const fits = ({ dataset }) => dataset.batch === batch && dataset.step === step && !dataset.earlier;
  return batch ? piecesOfOrder().find(fits) : undefined;
}

/** A line from each of a batch's operations to its next. */
function routes(pieces) {
  const bars = pieces.filter((piece) => piece.matches(".op")).map((bar) => ({ ...boxOf(bar), ...bar.dataset }));
  bars.sort((a, b) => a.batch - b.batch || a.x - b.x);
  const links = bars.slice(1).map((to, index) => {
    const from = bars[index];
    const line = `M${Math.min(from.x + from.width, to.x)} ${from.y + from.height / 2}L${to.x} ${to.y + to.height / 2}`;
    return from.batch === to.batch ? line : "";
  });
  return shape("path", { class: "route", d: links.join("") });
}
